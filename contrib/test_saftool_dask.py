"""Runs the driver on clusters that the tests start on the loopback address. SAFTOOL names the binary."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pytest
from distributed import LocalCluster

ROOT = Path(__file__).resolve().parent.parent
SAFTOOL = str(Path(os.environ.get("SAFTOOL", ROOT / "target/debug/saftool")).resolve())
MODEL = "tests/models/cooling.alt"
SIMULATE = f"simulate {MODEL} --bound 100,3600 --runs 2000 --observe crewBusy"
SWEEP = f"sweep {MODEL} --bound 3600 --vary Main.P.lambda=1e-4..1e-2:3:log --vary Spare.P.gamma=0.02,0.1"


def run(*words: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(words, cwd=ROOT, capture_output=True, text=True, timeout=120)


def drive(line: str) -> subprocess.CompletedProcess[str]:
    return run(sys.executable, "contrib/saftool_dask.py", "--saftool", SAFTOOL, *line.split())


def assert_same(driven: subprocess.CompletedProcess[str], line: str) -> None:
    whole = run(SAFTOOL, *line.split())
    assert (whole.returncode, driven.returncode) == (0, 0), whole.stderr + driven.stderr
    assert driven.stdout == whole.stdout


@pytest.fixture(scope="module")
def scheduler() -> Iterator[str]:
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        yield cluster.scheduler_address


def test_a_simulation_equals_the_unsharded_one(scheduler: str) -> None:
    assert_same(drive(f"--scheduler {scheduler} --shards 5 --json -- {SIMULATE}"), f"{SIMULATE} --json")


def test_sent_files_are_all_that_a_worker_has(scheduler: str) -> None:
    assert_same(drive(f"--scheduler {scheduler} --shards 4 --send {MODEL} --csv -- {SWEEP}"), f"{SWEEP} --csv")
    without = drive(f"--scheduler {scheduler} --shards 4 --send Cargo.toml -- {SWEEP}")
    assert without.returncode == 1
    assert "cooling.alt" in without.stderr


def test_a_refusal_is_passed_on(scheduler: str) -> None:
    driven = drive(f"--scheduler {scheduler} --shards 3 -- simulate tests/models/faulty/zeno.alt --bound 1")
    assert (driven.returncode, driven.stdout) == (1, "")
    assert "`flip`, `flop`" in driven.stderr


def test_it_can_start_its_own_workers() -> None:
    assert_same(drive(f"--local 1 --shards 2 -- {SIMULATE}"), SIMULATE)
