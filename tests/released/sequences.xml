<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..2 </array>
  </variables>
  <constraints>
    <regular> <list> x[0] x[1] x[2] x[3] </list> <transitions> (q0,0,q0)(q0,1,q1)(q0,2,q0)(q1,2,q1)(q1,0,q0) </transitions> <start> q0 </start> <final> q1 </final> </regular>
    <mdd> <list> x[0] x[1] </list> <transitions> (q0,0,q1)(q0,2,q2)(q0,1,q2)(q1,1,q3)(q2,2,q3)(q2,0,q3) </transitions> </mdd>
  </constraints>
</instance>
