<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <array id="y" size="[2]"> 0 1 </array>
  </variables>
  <constraints>
    <allDifferent> x[0] x[1] x[2] </allDifferent>
    <allDifferent> <list> x[1] x[2] x[3] </list> <except> 0 </except> </allDifferent>
    <ordered> <list> y[0] x[2] x[3] </list> <lengths> 0 -1 </lengths> <operator> le </operator> </ordered>
    <lex> <list> x[0] y[0] </list> <list> x[3] y[1] </list> <operator> lt </operator> </lex>
    <precedence> <list> y[1] y[0] x[1] </list> <values> 0 1 </values> </precedence>
  </constraints>
</instance>
