<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..2 </array>
  </variables>
  <constraints>
    <extension> <list> x[0] x[1] x[2] </list> <supports> (0,*,1)(1,2,*)(2,0,0)(2,1,2)(2,2,2) </supports> </extension>
    <extension> <list> x[2] x[3] </list> <conflicts> (1,1)(2,0) </conflicts> </extension>
    <extension> <list> x[0] x[3] </list> <conflicts> (0,2)(1,1)(2,0) </conflicts> </extension>
    <intension> or(ne(x[0],1),gt(x[3],0)) </intension>
  </constraints>
</instance>
