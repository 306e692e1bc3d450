<?xml version="1.0" encoding="UTF-8"?>
<quotient version="1" kind="untimed" model="Pair" hazard="both" states="4" initial="0">
  <label id="0" name="first"/>
  <label id="1" name="second"/>
  <diagram state-bits="2" action-bits="0">
    <node id="2" variable="3" low="0" high="1"/>
    <node id="3" variable="2" low="0" high="2"/>
    <node id="4" variable="1" low="0" high="3"/>
    <node id="5" variable="0" low="0" high="4"/>
    <node id="6" variable="2" low="2" high="0"/>
    <node id="7" variable="1" low="6" high="0"/>
    <node id="8" variable="1" low="0" high="6"/>
    <node id="9" variable="0" low="7" high="8"/>
    <node id="10" variable="3" low="1" high="0"/>
    <node id="11" variable="2" low="10" high="2"/>
    <node id="12" variable="1" low="0" high="11"/>
    <node id="13" variable="0" low="12" high="0"/>
    <hazard root="5"/>
    <step root="9" label="0"/>
    <step root="13" label="1"/>
  </diagram>
</quotient>
