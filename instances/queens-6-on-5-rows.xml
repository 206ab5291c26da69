<instance format="XCSP3" type="CSP">
  <variables>
    <array id="q" size="[6]"> 0..4 </array>
  </variables>
  <constraints>
    <intension> and(ne(q[0],q[1]),ne(dist(q[0],q[1]),1)) </intension>
    <intension> and(ne(q[0],q[2]),ne(dist(q[0],q[2]),2)) </intension>
    <intension> and(ne(q[0],q[3]),ne(dist(q[0],q[3]),3)) </intension>
    <intension> and(ne(q[0],q[4]),ne(dist(q[0],q[4]),4)) </intension>
    <intension> and(ne(q[0],q[5]),ne(dist(q[0],q[5]),5)) </intension>
    <intension> and(ne(q[1],q[2]),ne(dist(q[1],q[2]),1)) </intension>
    <intension> and(ne(q[1],q[3]),ne(dist(q[1],q[3]),2)) </intension>
    <intension> and(ne(q[1],q[4]),ne(dist(q[1],q[4]),3)) </intension>
    <intension> and(ne(q[1],q[5]),ne(dist(q[1],q[5]),4)) </intension>
    <intension> and(ne(q[2],q[3]),ne(dist(q[2],q[3]),1)) </intension>
    <intension> and(ne(q[2],q[4]),ne(dist(q[2],q[4]),2)) </intension>
    <intension> and(ne(q[2],q[5]),ne(dist(q[2],q[5]),3)) </intension>
    <intension> and(ne(q[3],q[4]),ne(dist(q[3],q[4]),1)) </intension>
    <intension> and(ne(q[3],q[5]),ne(dist(q[3],q[5]),2)) </intension>
    <intension> and(ne(q[4],q[5]),ne(dist(q[4],q[5]),1)) </intension>
  </constraints>
</instance>
