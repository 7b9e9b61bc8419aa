<instance format="XCSP3" type="CSP">
  <variables>
    <var id="rain" note='arcwise:{"values": {"0": false, "1": true}}'> 0 1 </var>
    <var id="wet_grass" note='arcwise:{"name": "wet grass", "values": {"0": false, "1": true}}'> 0 1 </var>
    <var id="x3" note='arcwise:{"values": {"0": false, "1": true}}'> 0 1 </var>
    <var id="s"> 0 1 </var>
    <var id="fixed" note='arcwise:{"values": {"0": false, "1": true}}'> 1 </var>
  </variables>
  <constraints>
    <intension> imp(eq(rain,1),eq(wet_grass,1)) </intension>
    <intension> or(not(eq(wet_grass,1)),eq(x3,1),eq(s,1)) </intension>
    <intension> le(add(rain,x3,s),2) </intension>
  </constraints>
</instance>
