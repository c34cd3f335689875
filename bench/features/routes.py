"""Runs one input through the program, the C++ library or the Python package, and measures the process."""

from __future__ import annotations

import csv
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from inputs import Input

HERE = Path(__file__).resolve().parent
MOST_BYTES = 4_000_000_000
MOST_SECONDS = 60


@dataclass(frozen=True)
class Cost:
    seconds: float  # of the processor, so that other programs on the machine disturb it little
    bytes: float  # the peak of resident memory
    unknowns: int  # of the last level; 0 if there is none, or if there are several runs


class RunFailed(Exception):
    pass


def command_for(route: str, name: str, size: int, source: Input, build: Path) -> list[str]:
    if route == "c++":
        return [str(build / "bench" / "pudwr_bench_features"), name, str(size)]
    if route == "python":
        return [sys.executable, "-B", str(HERE / "package_call.py"), source.command, json.dumps(source.options)]
    options = [
        f"--{key.replace('_', '-')}" + (f"={value}" if value != "" else "") for key, value in source.options.items()
    ]
    quiet = [] if source.command == "check" else ["--quiet", "--threads=1"]
    return [str(build / "pudwr"), source.command, "problem.ini", "--out=results", *quiet, *options]


def unknowns_of(route: str, folder: Path) -> int:
    if route != "program":
        return int((folder / "output").read_text())
    levels = folder / "results" / "levels.csv"
    return int(list(csv.DictReader(levels.read_text().splitlines()))[-1]["dofs"]) if levels.exists() else 0


def measure(route: str, name: str, size: int, source: Input, build: Path, folder: Path) -> Cost:
    """Raises RunFailed unless the run gives an answer. Exit status 3 is one, if the input limits the run."""
    folder.mkdir(parents=True, exist_ok=True)
    for file, text in {"problem.ini": source.text, **source.files}.items():
        (folder / file).write_text(text)
    environment = {
        **os.environ,
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
        "PUDWR_PROGRAM": str(build / "pudwr"),
        "PYTHONPATH": str(HERE.parents[1] / "apps" / "python"),
    }
    # The peak memory of a child of this process would include our own, so `time` stands in between.
    wrappers = ["prlimit", f"--as={MOST_BYTES}", f"--cpu={MOST_SECONDS}", "/usr/bin/time", "-q", "-f%M", "-okilobytes"]
    with (folder / "output").open("w") as output, (folder / "errors").open("w") as errors:
        command = [*wrappers, *command_for(route, name, size, source, build)]
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    seconds = usage.ru_utime + usage.ru_stime
    if process.returncode not in ((0, 3) if "max_levels" in source.options else (0,)):
        message = " ".join((folder / "errors").read_text().split())
        raise RunFailed(f"exit status {process.returncode} after {seconds:.1f} s: {message[-200:]}")
    return Cost(seconds, 1024 * int((folder / "kilobytes").read_text()), unknowns_of(route, folder))
