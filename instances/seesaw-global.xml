<!-- Barták's seesaw (see seesaw.xml), with one global constraint for the three distances:
     each person takes up 3 feet of the plank. -->
<instance format="XCSP3" type="CSP">
  <variables>
    <var id="adam"> -5..5 </var>
    <var id="boris"> -5..5 </var>
    <var id="cecil"> -5..5 </var>
  </variables>
  <constraints>
    <sum note="balance">
      <list> adam boris cecil </list>
      <coeffs> 36 32 16 </coeffs>
      <condition> (eq,0) </condition>
    </sum>
    <noOverlap note="room to sit">
      <origins> adam boris cecil </origins>
      <lengths> 3 3 3 </lengths>
    </noOverlap>
  </constraints>
</instance>
