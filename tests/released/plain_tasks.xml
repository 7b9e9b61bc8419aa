<instance format="XCSP3" type="CSP">
  <variables>
    <array id="start" size="[3]"> 0..3 </array>
  </variables>
  <constraints>
    <noOverlap> <origins> start[0] start[1] </origins> <lengths> 2 1 </lengths> </noOverlap>
    <cumulative> <origins> start[0] start[1] start[2] </origins> <lengths> 2 1 2 </lengths> <heights> 1 2 2 </heights> <condition> (le,3) </condition> </cumulative>
    <extension> <list> start[0] start[1] start[2] </list> <conflicts> (0,0,0)(0,0,1)(0,1,0)(0,1,1)(1,0,1)(1,0,2)(1,1,1)(1,1,2)(1,2,1)(1,2,2)(2,1,2)(2,1,3)(2,2,2)(2,2,3)(2,3,2)(2,3,3)(3,2,3)(3,3,3) </conflicts> </extension>
  </constraints>
</instance>
