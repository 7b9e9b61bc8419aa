<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[3]"> 0..2 </array>
    <array id="load" size="[3]"> 0..3 </array>
  </variables>
  <constraints>
    <binPacking> <list> x[0] x[1] x[2] </list> <sizes> 1 2 2 </sizes> <loads> load[0] load[1] load[2] </loads> </binPacking>
    <binPacking> <list> x[0] x[1] </list> <sizes> 2 2 </sizes> <condition> (le,3) </condition> </binPacking>
    <knapsack> <list> x[0] x[1] x[2] </list> <weights> 1 2 3 </weights> <condition> (le,8) </condition> <profits> 3 1 2 </profits> <condition> (ge,4) </condition> </knapsack>
  </constraints>
</instance>
