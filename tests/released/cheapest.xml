<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[3]"> 0..2 </array>
  </variables>
  <constraints>
    <allDifferent> x[0] x[1] x[2] </allDifferent>
  </constraints>
  <objectives>
    <minimize type="sum"> <list> x[0] x[1] x[2] </list> <coeffs> 2 3 -1 </coeffs> </minimize>
  </objectives>
</instance>
