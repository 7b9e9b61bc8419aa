<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..2 </array>
  </variables>
  <constraints>
    <extension> <list> x[0] x[1] x[2] x[3] </list> <supports> (0,0,0,0)(0,0,1,2)(0,0,2,0)(0,1,0,0)(0,1,1,2)(0,1,2,1)(0,2,0,0)(0,2,1,2)(0,2,2,2)(1,0,0,1)(1,0,1,2)(1,0,2,0)(1,1,0,1)(1,1,1,2)(1,1,2,1)(1,2,0,1)(1,2,1,2)(1,2,2,2)(2,0,0,2)(2,0,1,2)(2,0,2,0)(2,1,0,2)(2,1,1,2)(2,1,2,1)(2,2,0,2)(2,2,1,2)(2,2,2,2) </supports> </extension>
    <element> <matrix> (1,2,0)(0,1,1)(2,2,1) </matrix> <index> x[0] x[1] </index> <condition> (ge,x[2]) </condition> </element>
  </constraints>
</instance>
