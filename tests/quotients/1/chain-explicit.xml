<?xml version="1.0" encoding="UTF-8"?>
<quotient version="1" kind="imc" model="Valve" hazard="stuck" states="3" initial="0">
  <label id="0" name="wear" delay="exponential(0.5)"/>
  <state id="0">
    <rate to="2" value="2.0"/>
    <step to="1" label="0"/>
  </state>
  <state id="1" hazard="true"/>
  <state id="2">
    <weight to="0" value="0.75"/>
    <weight to="1" value="0.25"/>
  </state>
</quotient>
