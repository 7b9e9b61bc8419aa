<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..2 </array>
    <var id="y"> 1 2 </var>
  </variables>
  <constraints>
    <maximum> <list> x[0] x[1] x[2] x[3] </list> <condition> (eq,y) </condition> </maximum>
    <minimum> <list> x[1] x[2] x[3] y </list> <condition> (ge,1) </condition> </minimum>
  </constraints>
</instance>
