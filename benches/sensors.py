"""The redundant sensors of Guedemann and Ortmeier (HASE 2010), in SAML and in the PRISM language."""

from dataclasses import dataclass

from models import Model, lines

PER_STEP = 2.7e-8
PER_DEMAND = 1e-4
HAZARD = "silence = 3"

Distribution = list[tuple[float, str]]  # probabilities of the next value


@dataclass(frozen=True)
class Variable:
    """A module with one variable. Each rule has a guard, and distributions that the adversary picks from."""

    name: str
    low: int
    high: int
    initial: int
    rules: list[tuple[str, list[Distribution]]]

    def update(self, distribution: Distribution) -> str:
        return " + ".join(f"{chance} : ({self.name}' = {value})" for chance, value in distribution)

    def module(self, rules: list[str]) -> str:
        declaration = f"{self.name} : [{self.low}..{self.high}] init {self.initial};"
        return f"module Of_{self.name}\n{lines(2, [declaration, *rules])}endmodule\n"

    def saml(self) -> str:
        def right_side(options: list[Distribution]) -> str:
            updates = [self.update(option) for option in options]
            return updates[0] if len(updates) == 1 else " + ".join(f"choice ({update})" for update in updates)

        return self.module([f"{guard} -> {right_side(options)};" for guard, options in self.rules])

    def prism(self) -> str:
        return self.module([f"[tick] {guard} -> {self.update(one)};" for guard, many in self.rules for one in many])


def surely(*values: str) -> list[Distribution]:
    return [[(1, value)] for value in values]


def draw(chance: float) -> list[Distribution]:
    return [[(chance, "1"), (1 - chance, "0")]]


def failure(name: str) -> Variable:
    return Variable(name, 0, 1, 0, [(f"{name} = 0", draw(PER_STEP)), (f"{name} = 1", surely("1"))])


def signal(name: str, initial: int, condition: str) -> Variable:
    return Variable(name, 0, 1, initial, [(condition, surely("1")), (f"!({condition})", surely("0"))])


def sensors(steps: int) -> Model:
    """Two sensors feed a primary unit and a spare. Three steps without output are the hazard."""
    monitor = [
        ("monitorFails = 0 & a1 = 1", surely("spare")),
        ("monitorFails = 0 & a1 = 0", surely("1")),
        ("monitorFails = 1", surely("0", "1")),
    ]
    output = [
        (HAZARD, surely("3")),
        ("silence < 3 & a1 + a2 = 0", surely("silence + 1")),
        ("silence < 3 & a1 + a2 > 0", surely("0")),
    ]
    variables = [
        *(failure(f"{part}Fails") for part in ("s1", "s2", "a1", "a2", "monitor")),
        Variable(
            "startFails", -1, 1, -1, [("startFails < 0", draw(PER_DEMAND)), ("startFails >= 0", surely("startFails"))]
        ),
        signal("s1", 1, "s1Fails = 0"),
        signal("s2", 1, "s2Fails = 0"),
        signal("a1", 1, "spare = 0 & s1 + s2 > 0 & a1Fails = 0"),
        signal("a2", 0, "spare = 1 & s2 = 1 & a2Fails = 0 & startFails < 1"),
        Variable("spare", 0, 1, 0, monitor),
        Variable("silence", 0, 3, 0, output),
    ]
    saml = f"formula hazard := {HAZARD};\n" + "".join(variable.saml() for variable in variables)
    prism = "mdp\n" + "".join(variable.prism() for variable in variables) + f'label "hazard" = {HAZARD};\n'
    return Model(saml, ".saml", steps, prism, "bisimulation")
