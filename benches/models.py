"""The benchmark families, each for saftool and, where Storm can take it, in the PRISM language."""

import math
import xml.etree.ElementTree as ElementTree
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

Rates = tuple[float, float]

REPAIRABLE = """class Repairable
  parameter Real lambda = 0.001;
  parameter Real mu = 0.1;
  Boolean down (init = false);
  event fail (delay = exponential(lambda));
  event mend (delay = exponential(mu));
  transition
    fail: not down -> down := true;
    mend: down -> down := false;
end
"""


@dataclass(frozen=True)
class Model:
    """One model, and a way to its answer that owes nothing to saftool."""

    text: str
    suffix: str = ".alt"
    bound: int = 3600
    prism: str | None = None
    engine: str = "sparse"  # Storm's fastest for the family
    expected: Callable[[], float] | None = None


def distinct_rates(unit: int) -> Rates:
    """Failure and repair rates that no other unit has, so that no states lump."""
    return (100 + 37 * unit) / 100_000, (100 + 13 * (7 * unit % 11)) / 1000


def lines(indent: int, items: Iterable[str]) -> str:
    return "".join(f"{' ' * indent}{item}\n" for item in items)


def block(declarations: Iterable[str], hazard: str, section: str = "", body: Iterable[str] = ()) -> str:
    rest = f"  {section}\n{lines(4, body)}" if section else ""
    return f"block System\n{lines(2, declarations)}  observer Boolean hazard = {hazard};\n{rest}end\n"


def at_least(count: int | str, conditions: Iterable[str]) -> str:
    return f"#({', '.join(conditions)}) >= {count}"


def prism_at_least(count: int, units: int) -> str:
    return f"{' + '.join(f'down{unit}' for unit in range(units))} >= {count}"


def independent_units(rates: Sequence[Rates], hazard: str) -> str:
    parts = (f"Repairable U{unit} (lambda = {fail}, mu = {mend});" for unit, (fail, mend) in enumerate(rates))
    return REPAIRABLE + block(parts, hazard)


def prism_units(rates: Sequence[Rates], hazard: str) -> str:
    def module(unit: int, fail: float, mend: float) -> str:
        down = f"down{unit}"
        rates = [(now, rate) for now, rate in enumerate((fail, mend)) if rate > 0]
        rules = (f"[] {down} = {now} -> {rate} : ({down}' = {1 - now});" for now, rate in rates)
        return f"module Unit{unit}\n  {down} : [0..1] init 0;\n{lines(2, rules)}endmodule\n"

    return "ctmc\n" + "".join(module(unit, *pair) for unit, pair in enumerate(rates)) + f'label "hazard" = {hazard};\n'


def birth_and_death(units: int, limit: int, rates: Rates, bound: float) -> float:
    """The probability that `limit` of so many like units are down at once, by plain uniformisation."""
    fail, mend = rates
    uniform = units * fail + limit * mend
    mean = uniform * bound
    mass, total = [1.0] + [0.0] * limit, 0.0
    for jumps in range(int(mean + 12 * math.sqrt(mean)) + 10 * limit):
        total += mass[limit] * math.exp(jumps * math.log(mean) - mean - math.lgamma(jumps + 1))
        after = [0.0] * limit + [mass[limit]]
        for down in range(limit):
            worse, better = (units - down) * fail / uniform, down * mend / uniform
            after[down + 1] += mass[down] * worse
            after[max(down - 1, 0)] += mass[down] * better
            after[down] += mass[down] * (1 - worse - better)
        mass = after
    return total


def voting(units: int, limit: int) -> Model:
    """Like units, of which `limit` must not be down. The states lump to `limit + 1` blocks."""
    rates = [(0.001, 0.1)] * units
    return Model(
        independent_units(rates, at_least(limit, (f"U{unit}.down" for unit in range(units)))),
        prism=prism_units(rates, prism_at_least(limit, units)),
        engine="symbolic",
        expected=lambda: birth_and_death(units, limit, rates[0], 3600),
    )


def row(rates: Sequence[Rates]) -> Model:
    """Units in a row, of which three neighbours must not be down."""
    units = len(rates)

    def hazard(down: str, both: str, either: str) -> str:
        triples = (both.join(down.format(unit) for unit in range(first, first + 3)) for first in range(units - 2))
        return either.join(f"({triple})" for triple in triples)

    text = independent_units(rates, hazard("U{}.down", " and ", " or "))
    return Model(text, prism=prism_units(rates, hazard("down{} = 1", " & ", " | ")))


def chain(units: int) -> Model:
    """A row of distinct repairable units."""
    return row([distinct_rates(unit) for unit in range(units)])


def mixed(units: int) -> Model:
    """A row in which every third unit fails more rarely and is never repaired."""
    rates = map(distinct_rates, range(units))
    return row([(fail, mend) if unit % 3 else (fail / 40, 0.0) for unit, (fail, mend) in enumerate(rates)])


def crew(units: int, limit: int) -> Model:
    """Distinct units and one crew, whose next job the adversary picks."""
    declarations, transitions = ["Integer job (init = 0);"], []
    variables, rules = [f"job : [0..{units}] init 0;"], []
    for unit in range(units):
        (fail, mend), down, job = distinct_rates(unit), f"down{unit}", unit + 1
        declarations += [
            f"Boolean {down} (init = false);",
            f"event fail{unit} (delay = exponential({fail}));",
            f"event take{unit} (delay = Dirac(0));",
            f"event mend{unit} (delay = exponential({mend}));",
        ]
        transitions += [
            f"fail{unit}: not {down} -> {down} := true;",
            f"take{unit}: job == 0 and {down} -> job := {job};",
            f"mend{unit}: job == {job} -> {{ {down} := false; job := 0; }}",
        ]
        variables.append(f"{down} : [0..1] init 0;")
        rules += [
            f"<> {down} = 0 -> {fail} : ({down}' = 1);",
            f"[] job = 0 & {down} = 1 -> (job' = {job});",
            f"<> job = {job} -> {mend} : ({down}' = 0) & (job' = 0);",
        ]
    hazard = at_least(limit, (f"down{unit}" for unit in range(units)))
    prism = (
        f'ma\nmodule Crew\n{lines(2, variables + rules)}endmodule\nlabel "hazard" = {prism_at_least(limit, units)};\n'
    )
    return Model(block(declarations, hazard, "transition", transitions), prism=prism)


def fleet(pumps: int) -> Model:
    """Independent pumps, each with a running spare. The hazard is the loss of the first two."""
    pump = """class Pump
  Repairable Duty, Spare;
  Boolean swapped (init = false);
  Boolean lost (reset = false);
  event swap (delay = Dirac(0));
  transition
    swap: swapped != Duty.down -> swapped := Duty.down;
  assertion
    lost := if swapped then Spare.down else Duty.down;
end
"""
    parts = (f"Pump P{index} (Duty.lambda = {distinct_rates(index // 2)[0]});" for index in range(pumps))
    text = REPAIRABLE + pump + block(parts, "P0.lost and P1.lost")
    return Model(text, expected=lambda: birth_and_death(4, 4, (0.001, 0.1), 3600))


def fault_tree(path: Path) -> Model:
    """An Open-PSA fault tree whose basic events have constant probabilities."""

    def condition(node: ElementTree.Element) -> str:
        operands = [condition(child) for child in node]
        match node.tag:
            case "gate":
                return node.attrib["name"]
            case "basic-event":
                return f"{node.attrib['name']}.failed"
            case "not":
                return f"(not {operands[0]})"
            case "atleast":
                return f"({at_least(node.attrib['min'], operands)})"
            case "and" | "or" | "xor":
                return "(" + (" != " if node.tag == "xor" else f" {node.tag} ").join(operands) + ")"
        raise ValueError(f"{path}: <{node.tag}> is not supported")

    root = ElementTree.parse(path).getroot()
    gates = {gate.attrib["name"]: condition(gate[-1]) for gate in root.iter("define-gate")}
    tops = gates.keys() - {use.attrib["name"] for use in root.iter("gate")}
    if len(tops) != 1:
        raise ValueError(f"{path}: expected one top gate, found {len(tops)}")
    leaf = """class Leaf
  parameter Real q = 0.5;
  Boolean failed (init = false);
  event fail (delay = constant(q));
  transition
    fail: not failed -> failed := true;
end
"""
    events = root.iter("define-basic-event")
    declarations = [f"Leaf {event.attrib['name']} (q = {event[-1].attrib['value']});" for event in events]
    declarations += [f"Boolean {gate} (reset = false);" for gate in gates]
    assertions = (f"{gate} := {formula};" for gate, formula in gates.items())
    return Model(leaf + block(declarations, tops.pop(), "assertion", assertions), bound=1)
