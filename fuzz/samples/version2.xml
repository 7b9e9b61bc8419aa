<instance>
  <presentation name="Größe" format="XCSP 2.1"/>
  <domains nbDomains="1"> <domain name="D" nbValues="3">1..3</domain> </domains>
  <variables nbVariables="2"> <variable name="A" domain="D"/> <variable name="B" domain="D"/> </variables>
  <relations nbRelations="1">
    <relation name="R" arity="2" nbTuples="2" semantics="conflicts">1 2|3 1</relation>
  </relations>
  <predicates nbPredicates="1">
    <predicate name="P">
      <parameters>int X int Y</parameters>
      <expression><functional>ne(X,Y)</functional></expression>
    </predicate>
  </predicates>
  <constraints nbConstraints="3">
    <constraint name="C0" arity="2" scope="A B" reference="R"/>
    <constraint name="C1" arity="2" scope="A B" reference="P"><parameters>A B</parameters></constraint>
    <constraint name="C2" arity="2" scope="A B" reference="global:weightedSum">
      <parameters>[ { 1 A } { 2 B } ] <gt/> 4</parameters>
    </constraint>
  </constraints>
</instance>
