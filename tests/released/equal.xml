<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[3]"> 0..2 </array>
    <array id="y" size="[3]"> 0..2 </array>
    <array id="z" size="[2]"> 0..2 </array>
    <array id="w" size="[2]"> 0 1 </array>
  </variables>
  <constraints>
    <channel> <list> x[0] x[1] x[2] </list> <list> y[0] y[1] y[2] </list> </channel>
    <allEqual> x[0] z[0] z[1] </allEqual>
    <channel> <list> w[0] w[1] </list> </channel>
  </constraints>
</instance>
