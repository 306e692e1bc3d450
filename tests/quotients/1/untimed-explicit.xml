<?xml version="1.0" encoding="UTF-8"?>
<quotient version="1" kind="untimed" model="Pair" hazard="both" states="4" initial="0">
  <label id="0" name="first"/>
  <label id="1" name="second"/>
  <state id="0">
    <step to="1" label="0"/>
    <step to="2" label="1"/>
  </state>
  <state id="1">
    <step to="3" label="1"/>
  </state>
  <state id="2">
    <step to="3" label="0"/>
  </state>
  <state id="3" hazard="true"/>
</quotient>
