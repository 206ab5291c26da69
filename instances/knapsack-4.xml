<instance format="XCSP3" type="COP">
  <variables>
    <array id="take" size="[4]"> 0 1 </array>
  </variables>
  <constraints>
    <sum id="weight">
      <list> take[] </list> <coeffs> 5 4 6 3 </coeffs> <condition> (le,10) </condition>
    </sum>
  </constraints>
  <objectives>
    <maximize type="sum"> <list> take[] </list> <coeffs> 10 40 30 50 </coeffs> </maximize>
  </objectives>
</instance>
