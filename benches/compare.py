#!/usr/bin/env python3
"""Times saftool beside Storm and SCRAM, checks that the answers agree, and prints a Markdown table.

examples:
  benches/compare.py                           every standard row
  benches/compare.py 'chain 18' 'voting *'     rows picked by name or glob
  benches/compare.py 'crew 13 5'               a family at any other size
  benches/compare.py --data DIR 'das* count'   also the Open-PSA trees and .xlts files below DIR

The exit status is 1 if saftool gives no answer on some row, or one that differs.
"""

import argparse
import fnmatch
import functools
import inspect
import shlex
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import models
import tools
from sensors import sensors
from table import HEADER, Row, Target, hardware, write_section
from tools import Run

FAMILIES: dict[str, Callable[..., models.Model]] = {
    family.__name__: family
    for family in (models.voting, models.chain, models.mixed, models.crew, models.fleet, sensors)
}

TARGETS = {
    "chain 18": Target(ratio=10, memory_share=1),
    "chain 20": Target(ratio=10, memory_share=1),
    "chain 24": Target(seconds=180, gigabytes=8),
    "mixed 18": Target(ratio=10, memory_share=1),
    "crew 14 6": Target(ratio=10),
    "crew 16 6": Target(ratio=10),
    "crew 18 7": Target(seconds=180, gigabytes=8),
    "voting 50 8": Target(ratio=30, memory_share=0.1),
    "voting 60 10": Target(ratio=30, memory_share=0.1),
    "voting 150 30": Target(),
    "voting 200 20": Target(),
    "sensors 360000": Target(ratio=5),
    "fleet 200": Target(),
    "fleet 600": Target(),
    "fleet 2000": Target(),
    "fleet 20000": Target(),
}

BEYOND_STORM = {"chain 24", "crew 18 7", "voting 150 30", "voting 200 20"}
BANDWIDTH = "bandwidth"

# A run that takes longer is not repeated.
REPEAT_SECONDS = 3


@dataclass
class Bench:
    """Runs rows, with their models in a scratch directory."""

    options: argparse.Namespace
    scratch: Path

    @functools.cached_property
    def binary(self) -> Path:
        return Path(self.options.saftool or tools.build_saftool())

    @functools.cached_property
    def python(self) -> Path:
        return Path(self.options.storm_python or tools.install_stormpy())

    def fastest(self, run: Callable[[float], Run]) -> Run:
        runs = [run(self.options.timeout)]
        while len(runs) < self.options.runs and runs[-1].seconds < REPEAT_SECONDS and not runs[-1].failure:
            runs.append(run(self.options.timeout))
        return min(runs, key=lambda one: (not one.failure, one.seconds))

    def own(self, *arguments: str | Path) -> Run:
        threads = ["--threads", str(self.options.threads)] if self.options.threads else []
        return self.fastest(functools.partial(tools.saftool, self.binary, [*arguments, *threads]))

    def saved(self, suffix: str, text: str) -> Path:
        path = self.scratch / f"model{suffix}"
        path.write_text(text)
        return path

    def generated(self, name: str) -> Row:
        family, *sizes = name.split()
        model = FAMILIES[family](*map(int, sizes))
        own = self.own("pmax", self.saved(model.suffix, model.text), "--bound", str(model.bound))
        target, expected = TARGETS.get(name, Target()), model.expected() if model.expected else None
        if self.options.no_peers or not model.prism or name in BEYOND_STORM:
            return Row(name, own, target, expected=expected)
        storm = functools.partial(
            tools.storm, self.python, self.saved(".prism", model.prism), model.bound, model.engine
        )
        return Row(name, own, target, f"Storm, {model.engine}", self.fastest(storm), expected)

    def tree(self, name: str, path: Path) -> Row:
        model, probability = self.saved(".alt", models.fault_tree(path).text), name.endswith("probability")
        own = self.own("pmax", model, "--bound", "1") if probability else self.own("dcca", model, "--count")
        if self.options.no_peers:
            return Row(name, own, Target())
        peer = self.fastest(functools.partial(tools.scram, path, probability))
        return Row(name, own, Target(ratio=3 if peer.seconds > 1 else 1), "SCRAM", peer)

    def row(self, name: str, path: Path | None) -> Row:
        if path is None:
            return self.generated(name)
        return self.tree(name, path) if path.suffix == ".xml" else Row(name, self.own("minimize", path), Target())


def is_generated(name: str) -> bool:
    family, *sizes = name.split() or [""]
    arity = len(inspect.signature(FAMILIES[family]).parameters) if family in FAMILIES else None
    return len(sizes) == arity and all(size.isdecimal() for size in sizes)


def picked_rows(patterns: list[str], directories: list[Path]) -> dict[str, Path | None]:
    """The names of the rows, each with the file that it reads, if any."""
    known: dict[str, Path | None] = dict.fromkeys(TARGETS)
    for directory in directories:
        if not directory.is_dir():
            raise ValueError(f"{directory} is not a directory")
        for tree in sorted(directory.rglob("*.xml")):
            known |= {f"{tree.stem} count": tree, f"{tree.stem} probability": tree}
        known |= {f"{system.stem} blocks": system for system in sorted(directory.rglob("*.xlts"))}
    known[BANDWIDTH] = None
    picked: dict[str, Path | None] = {}
    for pattern in patterns or ["*"]:
        names = (
            [pattern]
            if is_generated(pattern)
            else fnmatch.filter(known, pattern) or fnmatch.filter(known, f"{pattern} *")
        )
        if not names:
            raise ValueError(f"no row matches '{pattern}'; see --list")
        picked |= {name: known.get(name) for name in names}
    return picked


def arguments() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help="a name, a glob, or a family with its sizes")
    add("--list", action="store_true", help="print the names of the rows and stop")
    add("--data", type=Path, action="append", default=[], metavar="DIR", help="where .xml and .xlts files are")
    add("--write", type=Path, metavar="PAGE", help="also replace the tables in this Markdown page")
    add("--no-peers", action="store_true", help="run saftool alone")
    add("--runs", type=int, default=3, help=f"best of so many, if under {REPEAT_SECONDS} s (default: %(default)s)")
    add("--timeout", type=float, default=180, metavar="SECONDS", help="for each run (default: %(default)s)")
    add("--threads", type=int, help="for saftool (default: its own)")
    add("--saftool", type=Path, metavar="BINARY", help="default: a release build of this checkout")
    add("--storm-python", type=Path, metavar="PYTHON", help="one with stormpy (default: installed under target/)")
    return parser


def compare(picked: dict[str, Path | None], options: argparse.Namespace) -> bool:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        print(HEADER, flush=True)
        for name, path in picked.items():
            rows.append(bench.row(name, path))
            print(rows[-1].markdown(), flush=True)
    if options.write:
        words = ["benches/compare.py", *options.rows, *["--data", "DIR"] * bool(options.data)]
        words += ["--threads", str(options.threads)] * bool(options.threads)
        caption = f"`{shlex.join(words)}` on {hardware()}, with a limit of {options.timeout:g} s a run:"
        write_section(options.write, "comparison", "\n".join([caption, "", HEADER, *(row.markdown() for row in rows)]))
    return all(row.is_sound() for row in rows)


def bandwidth(page: Path | None) -> None:
    table = tools.cargo("run", "--quiet", "--release", "--package", "saftool-benches", "--bin", BANDWIDTH)
    print(f"\n{table}", end="")
    if page:
        write_section(page, BANDWIDTH, f"`benches/compare.py {BANDWIDTH}` on {hardware()}:\n\n{table}")


def main(options: argparse.Namespace) -> bool:
    picked = picked_rows(options.rows, options.data)
    if options.list:
        print("\n".join(picked))
        return True
    has_trees = any(path and path.suffix == ".xml" for path in picked.values())
    if has_trees and not options.no_peers and not shutil.which("scram"):
        raise ValueError("fault trees need SCRAM: run `apt-get install scram`, or pass --no-peers")
    compared = {name: path for name, path in picked.items() if name != BANDWIDTH}
    is_sound = not compared or compare(compared, options)
    if BANDWIDTH in picked:
        bandwidth(options.write)
    return is_sound


if __name__ == "__main__":
    parser = arguments()
    try:
        sys.exit(0 if main(parser.parse_args()) else 1)
    except (OSError, ValueError) as error:
        parser.error(str(error))
