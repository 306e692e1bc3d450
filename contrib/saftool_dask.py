#!/usr/bin/env python3
"""Runs the shards of `saftool simulate` or `saftool sweep` on a Dask cluster, and merges them.

Example:
  saftool_dask.py --scheduler-file scheduler.json --shards 200 --json -- simulate plant.alt --bound 3600 --runs 1e9
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from distributed import Client, LocalCluster, as_completed


def run_shard(words: list[str], folder: str, files: dict[str, bytes]) -> subprocess.CompletedProcess[bytes]:
    """Runs on a worker: among copies of `files` if there are any, and otherwise in the shared `folder`."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, contents in files.items():
            path = Path(scratch, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(contents)
        return subprocess.run(words, cwd=scratch if files else folder, stdin=subprocess.DEVNULL, capture_output=True)


@contextmanager
def connect(options: argparse.Namespace) -> Iterator[Client]:
    if options.local is None:
        with Client(options.scheduler, scheduler_file=options.scheduler_file) as client:
            yield client
        return
    cluster = LocalCluster(n_workers=options.local, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


def compute(client: Client, options: argparse.Namespace, scratch: Path) -> int:
    """Writes each shard to `scratch`. Gives the exit status of the first that fails, or 0."""
    files = {str(path): path.read_bytes() for path in options.send}
    # Dask counts one core for a task.
    threads = [] if any(word.split("=")[0] == "--threads" for word in options.command) else ["--threads", "1"]
    command = [options.saftool, *options.command, *threads, "--shard"]
    lines = [[*command, f"{index}/{options.shards}"] for index in range(1, options.shards + 1)]
    futures = client.map(run_shard, lines, folder=str(Path.cwd()), files=files, pure=False, retries=2)
    told: set[bytes] = set()
    for number, (_, done) in enumerate(as_completed(futures, with_results=True)):
        if done.stderr not in told:
            told.add(done.stderr)
            sys.stderr.write(done.stderr.decode(errors="replace"))
        if done.returncode != 0:
            print(f"error: shard {done.args[-1]} ended with status {done.returncode}", file=sys.stderr)
            client.cancel(futures)
            return max(int(done.returncode), 1)
        (scratch / f"{number}.json").write_bytes(done.stdout)
    return 0


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("expected 1 or more")
    return int(text)


def sendable(text: str) -> Path:
    path = Path(text)
    if path.is_absolute() or ".." in path.parts or not path.is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a relative path to a file below this folder")
    return path


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cluster = parser.add_mutually_exclusive_group(required=True)
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="the address of a running Dask scheduler")
    cluster.add_argument("--scheduler-file", metavar="FILE", help="the file that such a scheduler wrote")
    cluster.add_argument("--local", metavar="N", type=positive, help="start N workers on this machine")
    parser.add_argument("--shards", metavar="N", type=positive, required=True, help="the number of tasks")
    parser.add_argument("--saftool", metavar="PATH", default="saftool", help="the program, here and on the workers")
    help_send = "copy a file to workers that do not share this folder"
    parser.add_argument("--send", metavar="FILE", type=sendable, action="append", default=[], help=help_send)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--csv", action="store_true", help="print a sweep as CSV")
    parser.add_argument("-o", "--output", metavar="FILE", help="also write a sweep to FILE.csv, .json or .svg")
    parser.add_argument("command", nargs="+", help="after --, the arguments of saftool, without --shard")
    options = parser.parse_args()
    if any(word.split("=")[0] in ("-o", "--output", "--json", "--csv") for word in options.command):
        parser.error("give --json, --csv and --output before the --")
    if Path(options.saftool).name != options.saftool:
        options.saftool = str(Path(options.saftool).absolute())
    return options


def main() -> int:
    options = parse_arguments()
    form = ["--json"] * options.json + ["--csv"] * options.csv + ["--output", options.output] * bool(options.output)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            with connect(options) as client:
                status = compute(client, options, Path(scratch))
            return status or subprocess.run([options.saftool, "merge", *form, *Path(scratch).iterdir()]).returncode
    except OSError as problem:
        print(f"error: {problem}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
