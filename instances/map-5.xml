<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[15]"> 1..5 </array>
  </variables>
  <constraints>
    <allDifferent> <list> x[0] x[1] x[2] x[3] x[4] </list> </allDifferent>
    <allDifferent> <list> x[0] x[5] x[6] x[7] x[8] </list> </allDifferent>
    <allDifferent> <list> x[1] x[5] x[9] x[10] x[11] </list> </allDifferent>
    <allDifferent> <list> x[2] x[6] x[9] x[12] x[13] </list> </allDifferent>
    <allDifferent> <list> x[3] x[7] x[10] x[12] x[14] </list> </allDifferent>
    <allDifferent> <list> x[4] x[8] x[11] x[13] x[14] </list> </allDifferent>
  </constraints>
</instance>
