<instance format="XCSP3" type="CSP">
  <variables>
    <var id="my_colour" note='arcwise:{"name": "my colour", "values": {"0": "rouge \u00e9", "1": "\u9752", "2": "it&apos;s"}}'> 0..2 </var>
    <var id="pair" note='arcwise:{"values": {"3": [1, 2], "4": [3, "a"]}}'> 3 4 </var>
    <var id="f" note='arcwise:{"values": {"5": 0.5, "6": 1.25, "7": 2.0}}'> 5..7 </var>
    <var id="add_1" note='arcwise:{"name": "add", "values": {"0": false, "1": true}}'> 0 1 </var>
    <var id="step"> 0 5 10 </var>
  </variables>
  <constraints>
    <intension id="blue"> imp(eq(my_colour,1),eq(add_1,1)) </intension>
    <extension id="sizes"> <list> f step </list> <conflicts> (5,0)(6,0)(7,0) </conflicts> </extension>
    <intension note='arcwise:{"name": "sizes"}'> or(eq(pair,3),eq(step,10)) </intension>
    <intension> or(ne(my_colour,2),not(eq(add_1,1))) </intension>
  </constraints>
</instance>
