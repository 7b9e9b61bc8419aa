<instantiation type="solution" note="Größe">
  <list> x[] v b pair Gr_e </list>
  <values> 0 1x2 1 1 2 12 </values>
</instantiation>
