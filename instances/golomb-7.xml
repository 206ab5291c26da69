<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[7]"> 0..49 </array>
    <array id="d" size="[7][7]">
      <domain for="d[0][1] d[0][2] d[0][3] d[0][4] d[0][5] d[0][6] d[1][2] d[1][3] d[1][4] d[1][5] d[1][6] d[2][3] d[2][4] d[2][5] d[2][6] d[3][4] d[3][5] d[3][6] d[4][5] d[4][6] d[5][6]"> 1..49 </domain>
    </array>
  </variables>
  <constraints>
    <intension> eq(x[0],0) </intension>
    <intension> lt(x[0],x[1]) </intension>
    <intension> lt(x[1],x[2]) </intension>
    <intension> lt(x[2],x[3]) </intension>
    <intension> lt(x[3],x[4]) </intension>
    <intension> lt(x[4],x[5]) </intension>
    <intension> lt(x[5],x[6]) </intension>
    <intension> eq(d[0][1],sub(x[1],x[0])) </intension>
    <intension> eq(d[0][2],sub(x[2],x[0])) </intension>
    <intension> eq(d[0][3],sub(x[3],x[0])) </intension>
    <intension> eq(d[0][4],sub(x[4],x[0])) </intension>
    <intension> eq(d[0][5],sub(x[5],x[0])) </intension>
    <intension> eq(d[0][6],sub(x[6],x[0])) </intension>
    <intension> eq(d[1][2],sub(x[2],x[1])) </intension>
    <intension> eq(d[1][3],sub(x[3],x[1])) </intension>
    <intension> eq(d[1][4],sub(x[4],x[1])) </intension>
    <intension> eq(d[1][5],sub(x[5],x[1])) </intension>
    <intension> eq(d[1][6],sub(x[6],x[1])) </intension>
    <intension> eq(d[2][3],sub(x[3],x[2])) </intension>
    <intension> eq(d[2][4],sub(x[4],x[2])) </intension>
    <intension> eq(d[2][5],sub(x[5],x[2])) </intension>
    <intension> eq(d[2][6],sub(x[6],x[2])) </intension>
    <intension> eq(d[3][4],sub(x[4],x[3])) </intension>
    <intension> eq(d[3][5],sub(x[5],x[3])) </intension>
    <intension> eq(d[3][6],sub(x[6],x[3])) </intension>
    <intension> eq(d[4][5],sub(x[5],x[4])) </intension>
    <intension> eq(d[4][6],sub(x[6],x[4])) </intension>
    <intension> eq(d[5][6],sub(x[6],x[5])) </intension>
    <allDifferent> <list> d[0][1] d[0][2] d[0][3] d[0][4] d[0][5] d[0][6] d[1][2] d[1][3] d[1][4] d[1][5] d[1][6] d[2][3] d[2][4] d[2][5] d[2][6] d[3][4] d[3][5] d[3][6] d[4][5] d[4][6] d[5][6] </list> </allDifferent>
    <intension> lt(d[0][1],d[5][6]) </intension>
    <intension> ge(d[0][1],1) </intension>
    <intension> le(d[0][1],sub(x[6],15)) </intension>
    <intension> ge(d[0][2],3) </intension>
    <intension> le(d[0][2],sub(x[6],10)) </intension>
    <intension> ge(d[0][3],6) </intension>
    <intension> le(d[0][3],sub(x[6],6)) </intension>
    <intension> ge(d[0][4],10) </intension>
    <intension> le(d[0][4],sub(x[6],3)) </intension>
    <intension> ge(d[0][5],15) </intension>
    <intension> le(d[0][5],sub(x[6],1)) </intension>
    <intension> ge(d[0][6],21) </intension>
    <intension> le(d[0][6],sub(x[6],0)) </intension>
    <intension> ge(d[1][2],1) </intension>
    <intension> le(d[1][2],sub(x[6],15)) </intension>
    <intension> ge(d[1][3],3) </intension>
    <intension> le(d[1][3],sub(x[6],10)) </intension>
    <intension> ge(d[1][4],6) </intension>
    <intension> le(d[1][4],sub(x[6],6)) </intension>
    <intension> ge(d[1][5],10) </intension>
    <intension> le(d[1][5],sub(x[6],3)) </intension>
    <intension> ge(d[1][6],15) </intension>
    <intension> le(d[1][6],sub(x[6],1)) </intension>
    <intension> ge(d[2][3],1) </intension>
    <intension> le(d[2][3],sub(x[6],15)) </intension>
    <intension> ge(d[2][4],3) </intension>
    <intension> le(d[2][4],sub(x[6],10)) </intension>
    <intension> ge(d[2][5],6) </intension>
    <intension> le(d[2][5],sub(x[6],6)) </intension>
    <intension> ge(d[2][6],10) </intension>
    <intension> le(d[2][6],sub(x[6],3)) </intension>
    <intension> ge(d[3][4],1) </intension>
    <intension> le(d[3][4],sub(x[6],15)) </intension>
    <intension> ge(d[3][5],3) </intension>
    <intension> le(d[3][5],sub(x[6],10)) </intension>
    <intension> ge(d[3][6],6) </intension>
    <intension> le(d[3][6],sub(x[6],6)) </intension>
    <intension> ge(d[4][5],1) </intension>
    <intension> le(d[4][5],sub(x[6],15)) </intension>
    <intension> ge(d[4][6],3) </intension>
    <intension> le(d[4][6],sub(x[6],10)) </intension>
    <intension> ge(d[5][6],1) </intension>
    <intension> le(d[5][6],sub(x[6],15)) </intension>
  </constraints>
  <objectives>
    <minimize> x[6] </minimize>
  </objectives>
  <annotations> <decision> x[0] x[1] x[2] x[3] x[4] x[5] x[6] </decision> </annotations>
</instance>
