<!-- Barták's assignment problem (see assignment-primal.xml). The primal and the dual model
     together, joined by a channel, prune more than either. -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="product" size="[4]" note="the product of each worker"> 1..4 </array>
    <array id="worker" size="[4]" note="the worker of each product"> 1..4 </array>
    <array id="byWorker" size="[4]" note="the efficiency of each worker"> 1..8 </array>
    <array id="byProduct" size="[4]" note="the efficiency of each product"> 1..8 </array>
  </variables>
  <constraints>
    <allDifferent> product[] </allDifferent>
    <element>
      <list startIndex="1"> 7 1 3 4 </list>
      <index> product[0] </index>
      <value> byWorker[0] </value>
    </element>
    <element>
      <list startIndex="1"> 8 2 5 1 </list>
      <index> product[1] </index>
      <value> byWorker[1] </value>
    </element>
    <element>
      <list startIndex="1"> 4 3 7 2 </list>
      <index> product[2] </index>
      <value> byWorker[2] </value>
    </element>
    <element>
      <list startIndex="1"> 3 1 6 3 </list>
      <index> product[3] </index>
      <value> byWorker[3] </value>
    </element>
    <sum>
      <list> byWorker[] </list>
      <condition> (ge,19) </condition>
    </sum>
    <allDifferent> worker[] </allDifferent>
    <element>
      <list startIndex="1"> 7 8 4 3 </list>
      <index> worker[0] </index>
      <value> byProduct[0] </value>
    </element>
    <element>
      <list startIndex="1"> 1 2 3 1 </list>
      <index> worker[1] </index>
      <value> byProduct[1] </value>
    </element>
    <element>
      <list startIndex="1"> 3 5 7 6 </list>
      <index> worker[2] </index>
      <value> byProduct[2] </value>
    </element>
    <element>
      <list startIndex="1"> 4 1 2 3 </list>
      <index> worker[3] </index>
      <value> byProduct[3] </value>
    </element>
    <sum>
      <list> byProduct[] </list>
      <condition> (ge,19) </condition>
    </sum>
    <channel>
      <list startIndex="1"> product[] </list>
      <list startIndex="1"> worker[] </list>
    </channel>
  </constraints>
</instance>
