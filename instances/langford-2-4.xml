<instance format="XCSP3" type="CSP">
  <variables>
    <array id="p" size="[4][2]"> 1..8 </array>
  </variables>
  <constraints>
    <intension> eq(p[0][1],add(p[0][0],2)) </intension>
    <intension> eq(p[1][1],add(p[1][0],3)) </intension>
    <intension> eq(p[2][1],add(p[2][0],4)) </intension>
    <intension> eq(p[3][1],add(p[3][0],5)) </intension>
    <intension> ne(p[0][0],p[0][1]) </intension>
    <intension> ne(p[0][0],p[1][0]) </intension>
    <intension> ne(p[0][0],p[1][1]) </intension>
    <intension> ne(p[0][0],p[2][0]) </intension>
    <intension> ne(p[0][0],p[2][1]) </intension>
    <intension> ne(p[0][0],p[3][0]) </intension>
    <intension> ne(p[0][0],p[3][1]) </intension>
    <intension> ne(p[0][1],p[1][0]) </intension>
    <intension> ne(p[0][1],p[1][1]) </intension>
    <intension> ne(p[0][1],p[2][0]) </intension>
    <intension> ne(p[0][1],p[2][1]) </intension>
    <intension> ne(p[0][1],p[3][0]) </intension>
    <intension> ne(p[0][1],p[3][1]) </intension>
    <intension> ne(p[1][0],p[1][1]) </intension>
    <intension> ne(p[1][0],p[2][0]) </intension>
    <intension> ne(p[1][0],p[2][1]) </intension>
    <intension> ne(p[1][0],p[3][0]) </intension>
    <intension> ne(p[1][0],p[3][1]) </intension>
    <intension> ne(p[1][1],p[2][0]) </intension>
    <intension> ne(p[1][1],p[2][1]) </intension>
    <intension> ne(p[1][1],p[3][0]) </intension>
    <intension> ne(p[1][1],p[3][1]) </intension>
    <intension> ne(p[2][0],p[2][1]) </intension>
    <intension> ne(p[2][0],p[3][0]) </intension>
    <intension> ne(p[2][0],p[3][1]) </intension>
    <intension> ne(p[2][1],p[3][0]) </intension>
    <intension> ne(p[2][1],p[3][1]) </intension>
    <intension> ne(p[3][0],p[3][1]) </intension>
  </constraints>
</instance>
