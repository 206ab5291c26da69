<instance format="XCSP3" type="CSP">
  <variables>
    <array id="p" size="[9][3]"> 1..27 </array>
  </variables>
  <constraints>
    <intension> eq(p[0][1],add(p[0][0],2)) </intension>
    <intension> eq(p[0][2],add(p[0][1],2)) </intension>
    <intension> eq(p[1][1],add(p[1][0],3)) </intension>
    <intension> eq(p[1][2],add(p[1][1],3)) </intension>
    <intension> eq(p[2][1],add(p[2][0],4)) </intension>
    <intension> eq(p[2][2],add(p[2][1],4)) </intension>
    <intension> eq(p[3][1],add(p[3][0],5)) </intension>
    <intension> eq(p[3][2],add(p[3][1],5)) </intension>
    <intension> eq(p[4][1],add(p[4][0],6)) </intension>
    <intension> eq(p[4][2],add(p[4][1],6)) </intension>
    <intension> eq(p[5][1],add(p[5][0],7)) </intension>
    <intension> eq(p[5][2],add(p[5][1],7)) </intension>
    <intension> eq(p[6][1],add(p[6][0],8)) </intension>
    <intension> eq(p[6][2],add(p[6][1],8)) </intension>
    <intension> eq(p[7][1],add(p[7][0],9)) </intension>
    <intension> eq(p[7][2],add(p[7][1],9)) </intension>
    <intension> eq(p[8][1],add(p[8][0],10)) </intension>
    <intension> eq(p[8][2],add(p[8][1],10)) </intension>
    <allDifferent> <list> p[0][0] p[0][1] p[0][2] p[1][0] p[1][1] p[1][2] p[2][0] p[2][1] p[2][2] p[3][0] p[3][1] p[3][2] p[4][0] p[4][1] p[4][2] p[5][0] p[5][1] p[5][2] p[6][0] p[6][1] p[6][2] p[7][0] p[7][1] p[7][2] p[8][0] p[8][1] p[8][2] </list> </allDifferent>
  </constraints>
</instance>
