<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[3][2]"> 0 1 </array>
  </variables>
  <constraints>
    <allDifferent> <list> x[0][0] x[0][1] </list> <list> x[1][0] x[1][1] </list> <list> x[2][0] x[2][1] </list> </allDifferent>
  </constraints>
</instance>
