"""Exports models to Storm, NuSMV, SCRAM and Graphviz, and compares the tools' answers with saftool's.

It needs the packages of requirements.txt, and the programs scram, gc (of Graphviz) and xmllint. SAFTOOL names
the binary. Run it from the root of the repository: python -m tests.peers.compare
"""

import argparse
import json
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

from . import tools
from .tools import Mismatch, run

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
SAFTOOL = os.environ.get("SAFTOOL", str(ROOT / "target" / "debug" / "saftool"))
PHASES = ["--phases", "3"]
HOSTILE = {"Größe": 'a "<&>" // -- b', "A_b_2": "A-b", "formula": "rate 2 \\", "stable_2": "it's", "tau": "2nd <é>"}


@dataclass
class Case:
    """A model, and a folder for its files."""

    model: Path
    folder: Path

    @property
    def timed(self) -> bool:
        return not self.model.name.startswith("untimed")

    @property
    def bound(self) -> str:
        return "4" if self.model.suffix == ".saml" else "1.5"

    def ask(self, command: str, *options: str) -> Any:
        return json.loads(run(SAFTOOL, command, self.model, "--json", "--threads", "1", *options))

    def export(self, name: str, *options: str) -> Path:
        self.ask("export", "-o", str(self.folder / name), *options)
        return self.folder / name


def expect(what: str, theirs: object, ours: object) -> None:
    if theirs != ours:
        raise Mismatch(f"{what}: the tool has {theirs}, and saftool {ours}")


def expect_close(what: str, theirs: float, ours: float) -> None:
    # Storm's precision is absolute, and SCRAM prints six digits.
    if not math.isclose(theirs, ours, rel_tol=2e-5, abs_tol=2e-6):
        raise Mismatch(f"{what}: the tool has {theirs}, and saftool {ours}")


def check_storm(case: Case) -> None:
    """The model and its quotient both have saftool's greatest and least probability."""
    if not case.timed:
        return
    for variant in [[], ["--transient", "--ties", "weighted"]][: 1 if case.model.suffix == ".saml" else 2]:
        options = ["--bound", case.bound, *PHASES, *variant]
        ours = [case.ask(command, *options)["results"][0]["probability"] for command in ("pmax", "pmin")]
        for reduced in [], ["--reduced"]:
            model = case.export("model.prism", "--to", "prism", *options, *reduced)
            theirs = tools.storm(model, model.with_suffix(".props"), cycles=not reduced)
            expect_close(f"pmax with {options + reduced}", theirs[0], ours[0])
            expect_close(f"pmin with {options + reduced}", theirs[-1], ours[1])


def check_nusmv(case: Case) -> None:
    """The states are the same, and every formula about the critical sets holds."""
    sets = case.ask("dcca")["sets"]
    found = tools.nusmv(case.export("model.smv", "--to", "nusmv"))
    expect("reachable states", found.states, int(case.ask("info")["states"]))
    expect("the hazard is unreachable", found.invariant, not sets)
    found = tools.nusmv(case.export("model.smv", "--to", "nusmv", "--dcca"))
    expect("the formulas of the critical sets", found.formulas, [True] * (len(sets) + 1))
    found = tools.nusmv(case.export("model.smv", "--to", "nusmv", "--reduced"))
    expect("the hazard is unreachable in the quotient", found.invariant, not sets)


def check_scram(case: Case) -> None:
    """The fault tree has the critical sets and, if its events all have one, their probability."""
    tree = case.export("tree.xml", "--to", "open-psa", "--bound", case.bound)
    try:
        ours = case.ask("dcca", "--bound", case.bound)
    except Mismatch:
        ours = case.ask("dcca")
    found = tools.scram(tree, float(case.bound) if ours.get("results") else None)
    expect("minimal cut sets", found.sets, {frozenset(names) for names in ours["sets"]})
    if found.probability is not None:
        expect_close("the fault tree's probability", found.probability, ours["results"][0]["probability"])


def check_files(case: Case) -> None:
    """Graphviz reads the picture, and both encodings of the quotient follow the schema."""
    labels = [] if case.model.suffix == ".saml" else ["--keep-labels"]
    run("gc", case.export("quotient.dot", "--to", "dot", "--reduced", *labels))
    for encoding in [], ["--symbolic"]:
        quotient = case.export("quotient.xml", "--to", "xml", "--reduced", *labels, *encoding)
        run("xmllint", "--noout", "--schema", ROOT / "docs" / "quotient.xsd", quotient)


CHECKS: list[Callable[[Case], None]] = [check_storm, check_nusmv, check_scram, check_files]


def failures(model: Path) -> list[str]:
    found = []
    with tempfile.TemporaryDirectory() as folder:
        for check in CHECKS:
            try:
                check(Case(model, Path(folder)))
            except Exception as error:  # Storm has exceptions of its own.
                found.append(f"{model}, {check.__name__}: {error}")
    return found


def write_hostile_names(path: Path) -> None:
    """Writes the model of awkward names in GTS-XML, where a name can be any text."""
    text = run(SAFTOOL, "export", HERE / "models" / "names.alt", "--to", "xml")
    for name, hostile in HOSTILE.items():
        text = text.replace(f'"{name}"', quoteattr(hostile))
    path.write_text(text, encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="in place of the random ones and those in models/")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=12, help="random models of each shape")
    arguments = parser.parse_args()
    tools.install_nusmv()
    folder = Path(tempfile.mkdtemp(prefix="saftool-peers-"))
    models = arguments.models
    if not models:
        generate = ["cargo", "run", "--quiet", "--package", "saftool-testkit", "--example", "random_models", "--"]
        run(*generate, folder, str(arguments.seed), str(arguments.count), seconds=None)
        write_hostile_names(folder / "names.xml")
        models = sorted((HERE / "models").iterdir()) + sorted(folder.iterdir())
    with ProcessPoolExecutor() as pool:
        found = [failure for failed in pool.map(failures, models) for failure in failed]
    print(*found, f"{len(models)} models, {len(found)} failed checks", sep="\n")
    if not found:
        shutil.rmtree(folder)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
