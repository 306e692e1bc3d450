<?xml version="1.0" encoding="UTF-8"?>
<quotient version="1" kind="mdp" model="steps" hazard="hazard" states="2" initial="0">
  <state id="0">
    <action>
      <probability to="0" value="0.5"/>
      <probability to="1" value="0.5"/>
    </action>
    <action>
      <probability to="0" value="0.75"/>
      <probability to="1" value="0.25"/>
    </action>
  </state>
  <state id="1" hazard="true"/>
</quotient>
