<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[3]"> 0..2 </array>
  </variables>
  <constraints>
    <intension> ne(x[0],x[2]) </intension>
    <intension> ge(add(x[1],x[2]),2) </intension>
  </constraints>
  <objectives>
    <maximize type="sum"> <list> x[0] mul(x[1],x[2]) not(lt(x[0],x[1])) not(eq(x[2],2)) </list> <coeffs> 3 -1 -4 -2 </coeffs> </maximize>
  </objectives>
</instance>
