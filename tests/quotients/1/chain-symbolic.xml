<?xml version="1.0" encoding="UTF-8"?>
<quotient version="1" kind="imc" model="Valve" hazard="stuck" states="3" initial="0">
  <label id="0" name="wear" delay="exponential(0.5)"/>
  <diagram state-bits="2" action-bits="0">
    <node id="2" variable="3" low="0" high="1"/>
    <node id="3" variable="2" low="0" high="2"/>
    <node id="4" variable="1" low="3" high="0"/>
    <node id="5" variable="0" low="4" high="0"/>
    <node id="6" variable="3" low="1" high="0"/>
    <node id="7" variable="2" low="6" high="0"/>
    <node id="8" variable="1" low="0" high="7"/>
    <node id="9" variable="0" low="8" high="0"/>
    <node id="10" variable="2" low="2" high="0"/>
    <node id="11" variable="1" low="10" high="0"/>
    <node id="12" variable="0" low="0" high="11"/>
    <node id="13" variable="1" low="7" high="0"/>
    <node id="14" variable="0" low="0" high="13"/>
    <node id="15" variable="0" low="11" high="0"/>
    <hazard root="5"/>
    <rate root="9" value="2.0"/>
    <weight root="12" value="0.25"/>
    <weight root="14" value="0.75"/>
    <step root="15" label="0"/>
  </diagram>
</quotient>
