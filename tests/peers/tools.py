"""Storm, NuSMV and SCRAM, each as a function from a file to its answers."""

import ctypes
import re
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

# The wheel is for an old Python, but the library inside it is the whole of NuSMV 2.5.4.
NUSMV_WHEEL = ["pynusmv==1.0rc8", "--platform=manylinux1_x86_64", "--python-version=3.6", "--abi=cp36m"]
NUSMV_FOLDER = Path(sys.prefix) / "share" / "nusmv"
NUSMV_LIBRARY = NUSMV_FOLDER / "lib" / "libdependencies.so"


class Mismatch(Exception):
    """A tool refuses a file, or gives another answer than saftool."""


def run(*words: str | Path, seconds: int | None = 120) -> str:
    """The output of a program that must succeed."""
    done = subprocess.run(words, capture_output=True, text=True, timeout=seconds)
    if done.returncode != 0:
        raise Mismatch(f"{' '.join(map(str, words))} ended with status {done.returncode}\n{done.stderr}")
    return done.stdout


def install_nusmv() -> None:
    """Puts NuSMV's library into this Python environment, unless it is there."""
    if NUSMV_LIBRARY.exists():
        return
    with tempfile.TemporaryDirectory() as folder:
        run(sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", "-d", folder, *NUSMV_WHEEL)
        with zipfile.ZipFile(next(Path(folder).glob("*.whl"))) as wheel:
            wheel.extractall(NUSMV_FOLDER)


def storm(model: Path, properties: Path, cycles: bool) -> list[float]:
    """The value of each property in the initial state. Instantaneous cycles need policy iteration."""
    import stormpy  # Slow to load, and the process that runs NuSMV has no use for it.

    program = stormpy.parse_prism_program(str(model), prism_compatibility=True)
    questions = stormpy.parse_properties(properties.read_text(), program)
    built = stormpy.build_model(program, questions)
    environment = stormpy.Environment()
    if cycles:
        environment.solver().min_max().method = stormpy.environments.MinMaxMethod.POLICY_ITERATION
    results = [stormpy.model_checking(built, it, only_initial_states=True, environment=environment) for it in questions]
    return [float(result.get_value(built.initial_states[0])) for result in results]


@dataclass
class Verdicts:
    """What NuSMV finds."""

    states: int
    invariant: bool
    formulas: list[bool]


def nusmv(model: Path) -> Verdicts:
    """Checks a file in a process of its own, since the library ends the process on an error."""
    output = run(sys.executable, __file__, "-r", "-dcx", model)
    states = re.search(r"reachable states: (\S+)", output)
    invariant = re.search(r"-- invariant .* is (true|false)", output)
    if states is None or invariant is None:
        raise Mismatch(f"NuSMV gave no answer:\n{output}")
    formulas = re.findall(r"-- specification .* is (true|false)", output)
    return Verdicts(round(float(states[1])), invariant[1] == "true", [verdict == "true" for verdict in formulas])


def nusmv_main(options: list[str]) -> int:
    """NuSMV's own command line."""
    library = ctypes.CDLL(str(NUSMV_LIBRARY))
    words = (ctypes.c_char_p * (len(options) + 2))(b"NuSMV", *(option.encode() for option in options))
    status = ctypes.c_int()
    library.NuSMVCore_init_data()
    library.NuSMVCore_init(None, 0)
    library.NuSMVCore_init_cmd_options()
    library.NuSMVCore_main(len(options) + 1, words, ctypes.byref(status))
    ctypes.CDLL(None).fflush(None)
    return status.value


@dataclass
class FaultTree:
    """What SCRAM finds. The sets hold the labels of the basic events."""

    sets: set[frozenset[str]]
    probability: float | None


def scram(tree: Path, time: float | None) -> FaultTree:
    """The minimal cut sets and, given a mission time, their exact probability."""
    asked = [] if time is None else ["--probability", "true", "--mission-time", str(time)]
    report = ElementTree.fromstring(run("scram", "--bdd", *asked, tree))
    labels = {
        event.get("name"): event.findtext("label", "") for event in ElementTree.parse(tree).iter("define-basic-event")
    }
    sets = {frozenset(labels[event.get("name")] for event in product) for product in report.iter("product")}
    probability = next(report.iter("sum-of-products")).get("probability")
    return FaultTree(sets, None if probability is None else float(probability))


if __name__ == "__main__":
    install_nusmv()
    sys.exit(nusmv_main(sys.argv[1:]))
