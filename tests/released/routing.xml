<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <var id="size"> 2..4 </var>
    <var id="cycles"> 1 2 </var>
    <array id="y" size="[3]"> 0..2 </array>
  </variables>
  <constraints>
    <circuit> <list> x[0] x[1] x[2] x[3] </list> <size> size </size> </circuit>
    <extension> <list> cycles x[0] x[1] x[2] x[3] </list> <supports> (1,1,2,3,0)(1,1,3,0,2)(1,2,0,3,1)(1,2,3,1,0)(1,3,0,1,2)(1,3,2,0,1)(2,0,2,3,1)(2,0,3,1,2)(2,1,0,3,2)(2,1,2,0,3)(2,1,3,2,0)(2,2,0,1,3)(2,2,1,3,0)(2,2,3,0,1)(2,3,0,2,1)(2,3,1,0,2)(2,3,2,1,0) </supports> </extension>
    <extension> <list> y[0] y[1] y[2] </list> <supports> (1,2,0)(2,0,1) </supports> </extension>
  </constraints>
</instance>
