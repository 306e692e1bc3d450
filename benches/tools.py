"""Runs saftool and its peers as processes, and measures their time and peak memory."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STORMPY = "stormpy==2.0.0"
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Run:
    """What one process took, and its answer or why it has none."""

    seconds: float
    memory: int
    answer: float | int | None = None
    failure: str | None = None
    timed_out: bool = False


def measure(command: list[str | Path], timeout: float, until: str | None = None) -> tuple[Run, str]:
    """Returns the output; or, with `until`, the first line that holds it, at which the process is ended."""
    with tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process:
            assert process.stdout is not None
            # `Popen.kill` might reap the process, and its peak memory would be lost.
            watchdog = threading.Timer(timeout, os.kill, (process.pid, signal.SIGKILL))
            watchdog.daemon = True
            watchdog.start()
            output = next((line for line in process.stdout if until in line), "") if until else process.stdout.read()
            read = time.perf_counter()
            watchdog.cancel()
            watchdog.join()
            if until:
                os.kill(process.pid, signal.SIGKILL)
            _, status, usage = os.wait4(process.pid, 0)
            run = Run((read if until else time.perf_counter()) - started, usage.ru_maxrss * RSS_UNIT)
            process.returncode = os.waitstatus_to_exitcode(status)
        if output and (until or process.returncode == 0):
            return run, output
        if run.seconds >= timeout:
            return replace(run, failure=f"over {timeout:g} s", timed_out=True), ""
        errors.seek(0)
        print(errors.read()[-2000:], end="", file=sys.stderr)
        return replace(run, failure=f"exit status {process.returncode}"), ""


def saftool(binary: Path, arguments: list[str | Path], timeout: float) -> Run:
    """The answer is the probability of `pmax`, the count of `dcca`, or the blocks of `minimize`."""
    run, output = measure([binary, *arguments, "--json"], timeout)
    if run.failure:
        return run
    result = json.loads(output)
    if arguments[0] == "pmax":
        return replace(run, answer=float(result["results"][0]["probability"]))
    return replace(run, answer=int(result["count" if arguments[0] == "dcca" else "blocks"]))


def storm(python: Path, model: Path, bound: int, engine: str, timeout: float) -> Run:
    run, output = measure([python, Path(__file__).with_name("storm.py"), model, str(bound), engine], timeout)
    if run.failure:
        return run
    result = json.loads(output.splitlines()[-1])
    return Run(result["seconds"], run.memory - result["loaded"] * RSS_UNIT, result["answer"])


def scram(tree: Path, probability: bool, timeout: float) -> Run:
    """SCRAM is stopped at its summary, so it is not charged for listing the cut sets.

    It always looks for some. Those of order 1 cost it least, and its probability is exact all the same.
    """
    options = ["--limit-order", "1", "--probability", "true"] if probability else ["--limit-order", "1000"]
    command: list[str | Path] = ["scram", "--bdd", *options, tree]
    run, line = measure(command, timeout, until="<sum-of-products")
    if run.failure:
        return run
    summary = ElementTree.fromstring(line.strip().removesuffix(">").removesuffix("/") + "/>").attrib
    return replace(run, answer=float(summary["probability"]) if probability else int(summary["products"]))


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def build_saftool() -> Path:
    messages = cargo("build", "--release", "--bin", "saftool", "--message-format=json-render-diagnostics")
    return next(Path(path) for line in messages.splitlines() if (path := json.loads(line).get("executable")))


def install_stormpy() -> Path:
    """A Python with stormpy, kept under target/."""
    home = ROOT / "target/stormpy"
    python = home / "bin/python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", STORMPY], check=True, stdout=sys.stderr)
    return python
