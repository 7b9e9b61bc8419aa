<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <var id="k"> 0..3 </var>
  </variables>
  <constraints>
    <count> <list> x[0] x[1] x[2] </list> <values> 1 3 </values> <condition> (eq,k) </condition> </count>
    <nValues> <list> x[0] x[1] x[2] x[3] </list> <except> 0 </except> <condition> (eq,2) </condition> </nValues>
    <cardinality> <list> x[0] x[1] x[3] </list> <values closed="true"> 0 1 2 </values> <occurs> 0..1 1..2 0..2 </occurs> </cardinality>
    <sum> <list> x[0] x[1] x[2] x[3] </list> <coeffs> 1 2 -1 3 </coeffs> <condition> (le,6) </condition> </sum>
  </constraints>
</instance>
