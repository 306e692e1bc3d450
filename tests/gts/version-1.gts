// saftool GTS format 1
domain Level {NONE, LOW, HIGH}

block Line
  parameter Real BASE = 0.001;
  parameter Level First.start = Level.HIGH;
  parameter Real First.rate = BASE;
  parameter Level Second.start = LOW;
  parameter Real Second.rate = BASE;
  Level First.health (init = First.start);
  Level First.inlet.water (reset = NONE);
  Real First.inlet.pressure (reset = 0.0);
  Level First.outlet.water (reset = NONE);
  Real First.outlet.pressure (reset = 0.0);
  Level Second.health (init = Second.start);
  Level Second.inlet.water (reset = NONE);
  Real Second.inlet.pressure (reset = 0.0);
  Level Second.outlet.water (reset = NONE);
  Real Second.outlet.pressure (reset = 0.0);
  Integer Crew.visits (init = 0, saftool_low = -1, saftool_high = 3);
  Boolean Crew.LOW (init = false);
  Boolean left (reset = false);
  Boolean right (reset = false);
  Symbol HIGH (init = Level.HIGH);
  event First.wear (delay = exponential(First.rate));
  event Second.wear (delay = Weibull(900, 1 + BASE));
  event Crew.visit (delay = Dirac(100), expectation = 1 - BASE, policy = memory);
  event Crew.leave (delay = uniform(1, 2));
  event Crew.strike (delay = [0: 0, 10: BASE, 20: 0.5]);
  event Crew.oversleep (delay = constant(0.01));
  event Crew.idle;
  observer Boolean hazard = Second.outlet.water == NONE and not (First.inlet.water == Second.inlet.water and First.inlet.pressure == Second.inlet.pressure);
  observer Integer whole = div(Crew.visits, 2) + mod(7, 4) - abs(-Crew.visits) + #(left, right) + Integer(left);
  observer Real real = min(floor(sqrt(2)), ceil(exp(1)), log(2), log10(2), pow(2, 0.5), Real(div(Crew.visits, 2) + mod(7, 4) - abs(-Crew.visits) + #(left, right) + Integer(left)));
  observer Boolean order = div(Crew.visits, 2) + mod(7, 4) - abs(-Crew.visits) + #(left, right) + Integer(left) <= 1 or div(Crew.visits, 2) + mod(7, 4) - abs(-Crew.visits) + #(left, right) + Integer(left) > 2;
  transition
    First.wear: First.health != NONE -> { if First.health == Level.HIGH then First.health := LOW; if not (First.health == Level.HIGH) then First.health := NONE; }
    Second.wear: Second.health != NONE -> { if Second.health == Level.HIGH then Second.health := LOW; if not (Second.health == Level.HIGH) then Second.health := NONE; }
    Crew.visit: Crew.visits < 3 -> { if First.health == NONE then First.health := Level.HIGH; if Second.health == NONE then Second.health := Level.HIGH; Crew.visits := Crew.visits + 1; }
    Crew.leave: Crew.visits >= 1 -> { Crew.visits := -1 + Crew.visits; Crew.LOW := not Crew.LOW; }
    Crew.strike: true -> skip;
  assertion
    First.inlet.water := Level.HIGH;
    Second.inlet.water := First.outlet.water;
    Second.inlet.pressure := First.outlet.pressure;
    if First.health == LOW then left := right;
    if First.health == LOW then right := left;
    First.outlet.water := if First.inlet.water == NONE or First.health == NONE then NONE else if First.inlet.water == LOW then LOW else First.health;
    First.outlet.pressure := (max(First.inlet.pressure - 0.5, 0) * 3) / 4;
    Second.outlet.water := if Second.inlet.water == NONE or Second.health == NONE then NONE else if Second.inlet.water == LOW then LOW else Second.health;
    Second.outlet.pressure := (max(Second.inlet.pressure - 0.5, 0) * 3) / 4;
end
