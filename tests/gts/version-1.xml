<?xml version="1.0" encoding="UTF-8"?>
<!-- saftool GTS format 1 -->
<!DOCTYPE altarica>
<altarica>
  <define-domain name="Level">
    <Symbol value="NONE"/>
    <Symbol value="LOW"/>
    <Symbol value="HIGH"/>
  </define-domain>
  <define-block name="Line">
    <define-parameter name="BASE" type="Real">
      <Real value="0.001"/>
    </define-parameter>
    <define-parameter name="First.start" type="Level">
      <Symbol value="HIGH"/>
    </define-parameter>
    <define-parameter name="First.rate" type="Real">
      <parameter name="BASE"/>
    </define-parameter>
    <define-parameter name="Second.start" type="Level">
      <Symbol value="LOW"/>
    </define-parameter>
    <define-parameter name="Second.rate" type="Real">
      <parameter name="BASE"/>
    </define-parameter>
    <define-variable name="First.health" type="Level">
      <attribute name="init">
        <parameter name="First.start"/>
      </attribute>
    </define-variable>
    <define-variable name="First.inlet.water" type="Level">
      <attribute name="reset">
        <Symbol value="NONE"/>
      </attribute>
    </define-variable>
    <define-variable name="First.inlet.pressure" type="Real">
      <attribute name="reset">
        <Real value="0.0"/>
      </attribute>
    </define-variable>
    <define-variable name="First.outlet.water" type="Level">
      <attribute name="reset">
        <Symbol value="NONE"/>
      </attribute>
    </define-variable>
    <define-variable name="First.outlet.pressure" type="Real">
      <attribute name="reset">
        <Real value="0.0"/>
      </attribute>
    </define-variable>
    <define-variable name="Second.health" type="Level">
      <attribute name="init">
        <parameter name="Second.start"/>
      </attribute>
    </define-variable>
    <define-variable name="Second.inlet.water" type="Level">
      <attribute name="reset">
        <Symbol value="NONE"/>
      </attribute>
    </define-variable>
    <define-variable name="Second.inlet.pressure" type="Real">
      <attribute name="reset">
        <Real value="0.0"/>
      </attribute>
    </define-variable>
    <define-variable name="Second.outlet.water" type="Level">
      <attribute name="reset">
        <Symbol value="NONE"/>
      </attribute>
    </define-variable>
    <define-variable name="Second.outlet.pressure" type="Real">
      <attribute name="reset">
        <Real value="0.0"/>
      </attribute>
    </define-variable>
    <define-variable name="Crew.visits" type="Integer">
      <attribute name="init">
        <Integer value="0"/>
      </attribute>
      <attribute name="saftool_low">
        <Integer value="-1"/>
      </attribute>
      <attribute name="saftool_high">
        <Integer value="3"/>
      </attribute>
    </define-variable>
    <define-variable name="Crew.LOW" type="Boolean">
      <attribute name="init">
        <Boolean value="false"/>
      </attribute>
    </define-variable>
    <define-variable name="left" type="Boolean">
      <attribute name="reset">
        <Boolean value="false"/>
      </attribute>
    </define-variable>
    <define-variable name="right" type="Boolean">
      <attribute name="reset">
        <Boolean value="false"/>
      </attribute>
    </define-variable>
    <define-variable name="HIGH" type="Symbol">
      <attribute name="init">
        <Symbol value="HIGH"/>
      </attribute>
    </define-variable>
    <define-event name="First.wear">
      <attribute name="delay">
        <exponential>
          <parameter name="First.rate"/>
        </exponential>
      </attribute>
    </define-event>
    <define-event name="Second.wear">
      <attribute name="delay">
        <Weibull>
          <Integer value="900"/>
          <add>
            <Integer value="1"/>
            <parameter name="BASE"/>
          </add>
        </Weibull>
      </attribute>
    </define-event>
    <define-event name="Crew.visit">
      <attribute name="delay">
        <Dirac>
          <Integer value="100"/>
        </Dirac>
      </attribute>
      <attribute name="expectation">
        <add>
          <Integer value="1"/>
          <neg>
            <parameter name="BASE"/>
          </neg>
        </add>
      </attribute>
      <attribute name="policy">
        <Symbol value="memory"/>
      </attribute>
    </define-event>
    <define-event name="Crew.leave">
      <attribute name="delay">
        <uniform>
          <Integer value="1"/>
          <Integer value="2"/>
        </uniform>
      </attribute>
    </define-event>
    <define-event name="Crew.strike">
      <attribute name="delay">
        <curve>
          <point>
            <Real value="0.0"/>
            <Real value="0.0"/>
          </point>
          <point>
            <Real value="10.0"/>
            <parameter name="BASE"/>
          </point>
          <point>
            <Real value="20.0"/>
            <Real value="0.5"/>
          </point>
        </curve>
      </attribute>
    </define-event>
    <define-event name="Crew.oversleep">
      <attribute name="delay">
        <constant>
          <Real value="0.01"/>
        </constant>
      </attribute>
    </define-event>
    <define-event name="Crew.idle">
      <attribute name="policy">
        <Symbol value="restart"/>
      </attribute>
    </define-event>
    <define-observer name="hazard" type="Boolean">
      <and>
        <eq>
          <variable name="Second.outlet.water"/>
          <Symbol value="NONE"/>
        </eq>
        <not>
          <and>
            <eq>
              <variable name="First.inlet.water"/>
              <variable name="Second.inlet.water"/>
            </eq>
            <eq>
              <variable name="First.inlet.pressure"/>
              <variable name="Second.inlet.pressure"/>
            </eq>
          </and>
        </not>
      </and>
    </define-observer>
    <define-observer name="whole" type="Integer">
      <add>
        <quotient>
          <variable name="Crew.visits"/>
          <Integer value="2"/>
        </quotient>
        <mod>
          <Integer value="7"/>
          <Integer value="4"/>
        </mod>
        <neg>
          <abs>
            <neg>
              <variable name="Crew.visits"/>
            </neg>
          </abs>
        </neg>
        <count>
          <variable name="left"/>
          <variable name="right"/>
        </count>
        <to-integer>
          <variable name="left"/>
        </to-integer>
      </add>
    </define-observer>
    <define-observer name="real" type="Real">
      <min>
        <floor>
          <sqrt>
            <Integer value="2"/>
          </sqrt>
        </floor>
        <ceil>
          <exp>
            <Integer value="1"/>
          </exp>
        </ceil>
        <log>
          <Integer value="2"/>
        </log>
        <log10>
          <Integer value="2"/>
        </log10>
        <pow>
          <Integer value="2"/>
          <Real value="0.5"/>
        </pow>
        <to-real>
          <add>
            <quotient>
              <variable name="Crew.visits"/>
              <Integer value="2"/>
            </quotient>
            <mod>
              <Integer value="7"/>
              <Integer value="4"/>
            </mod>
            <neg>
              <abs>
                <neg>
                  <variable name="Crew.visits"/>
                </neg>
              </abs>
            </neg>
            <count>
              <variable name="left"/>
              <variable name="right"/>
            </count>
            <to-integer>
              <variable name="left"/>
            </to-integer>
          </add>
        </to-real>
      </min>
    </define-observer>
    <define-observer name="order" type="Boolean">
      <or>
        <leq>
          <add>
            <quotient>
              <variable name="Crew.visits"/>
              <Integer value="2"/>
            </quotient>
            <mod>
              <Integer value="7"/>
              <Integer value="4"/>
            </mod>
            <neg>
              <abs>
                <neg>
                  <variable name="Crew.visits"/>
                </neg>
              </abs>
            </neg>
            <count>
              <variable name="left"/>
              <variable name="right"/>
            </count>
            <to-integer>
              <variable name="left"/>
            </to-integer>
          </add>
          <Integer value="1"/>
        </leq>
        <gt>
          <add>
            <quotient>
              <variable name="Crew.visits"/>
              <Integer value="2"/>
            </quotient>
            <mod>
              <Integer value="7"/>
              <Integer value="4"/>
            </mod>
            <neg>
              <abs>
                <neg>
                  <variable name="Crew.visits"/>
                </neg>
              </abs>
            </neg>
            <count>
              <variable name="left"/>
              <variable name="right"/>
            </count>
            <to-integer>
              <variable name="left"/>
            </to-integer>
          </add>
          <Integer value="2"/>
        </gt>
      </or>
    </define-observer>
    <transition>
      <event name="First.wear"/>
      <dif>
        <variable name="First.health"/>
        <Symbol value="NONE"/>
      </dif>
      <block>
        <conditional-assignment>
          <eq>
            <variable name="First.health"/>
            <Symbol value="HIGH"/>
          </eq>
          <variable name="First.health"/>
          <Symbol value="LOW"/>
        </conditional-assignment>
        <conditional-assignment>
          <not>
            <eq>
              <variable name="First.health"/>
              <Symbol value="HIGH"/>
            </eq>
          </not>
          <variable name="First.health"/>
          <Symbol value="NONE"/>
        </conditional-assignment>
      </block>
    </transition>
    <transition>
      <event name="Second.wear"/>
      <dif>
        <variable name="Second.health"/>
        <Symbol value="NONE"/>
      </dif>
      <block>
        <conditional-assignment>
          <eq>
            <variable name="Second.health"/>
            <Symbol value="HIGH"/>
          </eq>
          <variable name="Second.health"/>
          <Symbol value="LOW"/>
        </conditional-assignment>
        <conditional-assignment>
          <not>
            <eq>
              <variable name="Second.health"/>
              <Symbol value="HIGH"/>
            </eq>
          </not>
          <variable name="Second.health"/>
          <Symbol value="NONE"/>
        </conditional-assignment>
      </block>
    </transition>
    <transition>
      <event name="Crew.visit"/>
      <lt>
        <variable name="Crew.visits"/>
        <Integer value="3"/>
      </lt>
      <block>
        <conditional-assignment>
          <eq>
            <variable name="First.health"/>
            <Symbol value="NONE"/>
          </eq>
          <variable name="First.health"/>
          <Symbol value="HIGH"/>
        </conditional-assignment>
        <conditional-assignment>
          <eq>
            <variable name="Second.health"/>
            <Symbol value="NONE"/>
          </eq>
          <variable name="Second.health"/>
          <Symbol value="HIGH"/>
        </conditional-assignment>
        <assignment>
          <variable name="Crew.visits"/>
          <add>
            <variable name="Crew.visits"/>
            <Integer value="1"/>
          </add>
        </assignment>
      </block>
    </transition>
    <transition>
      <event name="Crew.leave"/>
      <geq>
        <variable name="Crew.visits"/>
        <Integer value="1"/>
      </geq>
      <block>
        <assignment>
          <variable name="Crew.visits"/>
          <add>
            <Integer value="-1"/>
            <variable name="Crew.visits"/>
          </add>
        </assignment>
        <assignment>
          <variable name="Crew.LOW"/>
          <not>
            <variable name="Crew.LOW"/>
          </not>
        </assignment>
      </block>
    </transition>
    <transition>
      <event name="Crew.strike"/>
      <Boolean value="true"/>
      <skip/>
    </transition>
    <assertion>
      <assignment>
        <variable name="First.inlet.water"/>
        <Symbol value="HIGH"/>
      </assignment>
      <assignment>
        <variable name="Second.inlet.water"/>
        <variable name="First.outlet.water"/>
      </assignment>
      <assignment>
        <variable name="Second.inlet.pressure"/>
        <variable name="First.outlet.pressure"/>
      </assignment>
      <conditional-assignment>
        <eq>
          <variable name="First.health"/>
          <Symbol value="LOW"/>
        </eq>
        <variable name="left"/>
        <variable name="right"/>
      </conditional-assignment>
      <conditional-assignment>
        <eq>
          <variable name="First.health"/>
          <Symbol value="LOW"/>
        </eq>
        <variable name="right"/>
        <variable name="left"/>
      </conditional-assignment>
      <assignment>
        <variable name="First.outlet.water"/>
        <ite>
          <or>
            <eq>
              <variable name="First.inlet.water"/>
              <Symbol value="NONE"/>
            </eq>
            <eq>
              <variable name="First.health"/>
              <Symbol value="NONE"/>
            </eq>
          </or>
          <Symbol value="NONE"/>
          <ite>
            <eq>
              <variable name="First.inlet.water"/>
              <Symbol value="LOW"/>
            </eq>
            <Symbol value="LOW"/>
            <variable name="First.health"/>
          </ite>
        </ite>
      </assignment>
      <assignment>
        <variable name="First.outlet.pressure"/>
        <div>
          <mul>
            <max>
              <add>
                <variable name="First.inlet.pressure"/>
                <Real value="-0.5"/>
              </add>
              <Integer value="0"/>
            </max>
            <Integer value="3"/>
          </mul>
          <Integer value="4"/>
        </div>
      </assignment>
      <assignment>
        <variable name="Second.outlet.water"/>
        <ite>
          <or>
            <eq>
              <variable name="Second.inlet.water"/>
              <Symbol value="NONE"/>
            </eq>
            <eq>
              <variable name="Second.health"/>
              <Symbol value="NONE"/>
            </eq>
          </or>
          <Symbol value="NONE"/>
          <ite>
            <eq>
              <variable name="Second.inlet.water"/>
              <Symbol value="LOW"/>
            </eq>
            <Symbol value="LOW"/>
            <variable name="Second.health"/>
          </ite>
        </ite>
      </assignment>
      <assignment>
        <variable name="Second.outlet.pressure"/>
        <div>
          <mul>
            <max>
              <add>
                <variable name="Second.inlet.pressure"/>
                <Real value="-0.5"/>
              </add>
              <Integer value="0"/>
            </max>
            <Integer value="3"/>
          </mul>
          <Integer value="4"/>
        </div>
      </assignment>
    </assertion>
  </define-block>
</altarica>
