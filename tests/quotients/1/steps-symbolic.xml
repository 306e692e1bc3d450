<?xml version="1.0" encoding="UTF-8"?>
<quotient version="1" kind="mdp" model="steps" hazard="hazard" states="2" initial="0">
  <diagram state-bits="1" action-bits="1">
    <node id="2" variable="2" low="1" high="0"/>
    <node id="3" variable="1" low="0" high="2"/>
    <node id="4" variable="0" low="0" high="3"/>
    <node id="5" variable="2" low="0" high="1"/>
    <node id="6" variable="1" low="0" high="5"/>
    <node id="7" variable="0" low="6" high="0"/>
    <node id="8" variable="0" low="2" high="0"/>
    <node id="9" variable="1" low="5" high="0"/>
    <node id="10" variable="0" low="9" high="0"/>
    <hazard root="4"/>
    <probability root="7" value="0.25"/>
    <probability root="8" value="0.5"/>
    <probability root="10" value="0.75"/>
  </diagram>
</quotient>
