<!-- Barták's seesaw. Adam (36 kg), Boris (32 kg) and Cecil (16 kg) must balance a seesaw of
     10 feet while sitting more than 2 feet apart. A position is the distance from the pivot. -->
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
    <group note="room to sit">
      <intension> gt(dist(%0,%1),2) </intension>
      <args> adam boris </args>
      <args> adam cecil </args>
      <args> boris cecil </args>
    </group>
  </constraints>
</instance>
