<!-- Barták's assignment problem (see assignment-primal.xml). The dual model gives each
     product a worker. -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="worker" size="[4]" note="the worker of each product"> 1..4 </array>
    <array id="efficiency" size="[4]" note="the efficiency of each product"> 1..8 </array>
  </variables>
  <constraints>
    <allDifferent> worker[] </allDifferent>
    <element>
      <list startIndex="1"> 7 8 4 3 </list>
      <index> worker[0] </index>
      <value> efficiency[0] </value>
    </element>
    <element>
      <list startIndex="1"> 1 2 3 1 </list>
      <index> worker[1] </index>
      <value> efficiency[1] </value>
    </element>
    <element>
      <list startIndex="1"> 3 5 7 6 </list>
      <index> worker[2] </index>
      <value> efficiency[2] </value>
    </element>
    <element>
      <list startIndex="1"> 4 1 2 3 </list>
      <index> worker[3] </index>
      <value> efficiency[3] </value>
    </element>
    <sum>
      <list> efficiency[] </list>
      <condition> (ge,19) </condition>
    </sum>
  </constraints>
</instance>
