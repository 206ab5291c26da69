<!-- Barták's assignment problem. Four workers make four products, one each, and their
     efficiencies must add up to 19 or more. The primal model gives each worker a product. -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="product" size="[4]" note="the product of each worker"> 1..4 </array>
    <array id="efficiency" size="[4]" note="the efficiency of each worker"> 1..8 </array>
  </variables>
  <constraints>
    <allDifferent> product[] </allDifferent>
    <element>
      <list startIndex="1"> 7 1 3 4 </list>
      <index> product[0] </index>
      <value> efficiency[0] </value>
    </element>
    <element>
      <list startIndex="1"> 8 2 5 1 </list>
      <index> product[1] </index>
      <value> efficiency[1] </value>
    </element>
    <element>
      <list startIndex="1"> 4 3 7 2 </list>
      <index> product[2] </index>
      <value> efficiency[2] </value>
    </element>
    <element>
      <list startIndex="1"> 3 1 6 3 </list>
      <index> product[3] </index>
      <value> efficiency[3] </value>
    </element>
    <sum>
      <list> efficiency[] </list>
      <condition> (ge,19) </condition>
    </sum>
  </constraints>
</instance>
