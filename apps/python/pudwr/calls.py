"""`solve` and `run`: from arguments to a command line, and from its files to a result."""

from __future__ import annotations

import csv
import json
import os
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Union

from .errors import ComputationError, InputError
from .program import call_program
from .result import Result

PathLike = Union[str, "os.PathLike[str]"]
Value = Union[str, float, complex, bool, None]


def _text_of(value: Value) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value)


def _read_table(file: Path) -> list[dict[str, float | None]]:
    if not file.is_file():
        return []
    with file.open(encoding="utf-8", newline="") as stream:
        return [{name: float(cell) if cell else None for name, cell in row.items()} for row in csv.DictReader(stream)]


def _call(
    command: str,
    problem: PathLike,
    definitions: Mapping[str, Value] | None,
    out: PathLike | None,
    progress: bool | None,
    options: Mapping[str, Value],
) -> Result:
    is_text = isinstance(problem, str) and ("\n" in problem or problem.lstrip().startswith("["))
    source = os.fspath(problem)
    arguments = [command, "-" if is_text else f"./{source}" if source.startswith("-") else source, "--json"]
    arguments += [f"--set={name}={_text_of(value)}" for name, value in (definitions or {}).items()]
    arguments += [f"--{key.replace('_', '-')}={_text_of(value)}" for key, value in options.items() if value is not None]
    shows_progress = "ipykernel" in sys.modules if progress is None else progress
    with tempfile.TemporaryDirectory(prefix="pudwr-") as scratch:
        folder = Path(scratch if out is None else out)
        arguments += [f"--out={folder}", *(["--no-vtu"] if out is None else [])]
        status, output, errors = call_program(arguments, source if is_text else "", shows_progress)
        if not output:
            raise ComputationError(f"pudwr ended with status {status}: {errors.strip()}")
        summary = json.loads(output)
        if status == 2:
            raise InputError(summary["message"])
        if status not in (0, 3):
            raise ComputationError(summary["message"])
        if not summary["goals"]:  # the folder may hold an earlier run
            return Result(summary, [], [], "")
        report = folder / "report.html"
        page = report.read_text(encoding="utf-8") if report.is_file() else ""
        return Result(summary, _read_table(folder / "levels.csv"), _read_table(folder / "history.csv"), page)


def solve(
    problem: PathLike,
    digits: int | None = None,
    *,
    set: Mapping[str, Value] | None = None,
    out: PathLike | None = None,
    progress: bool | None = None,
    **options: Value,
) -> Result:
    """Computes each goal to so many digits: by default the file's, or 6.

    `problem` is a path, a bundled name, or the text of a problem file. `set` replaces definitions.
    With `out`, the result files stay in that folder. `progress` prints the table as it grows, by
    default in a notebook only. Other options are the program's, such as max_seconds=60.

    Raises InputError or ComputationError. A run that falls short returns, with `reached` false.
    """
    return _call("solve", problem, set, out, progress, {"digits": digits, **options})


def run(
    problem: PathLike,
    *,
    set: Mapping[str, Value] | None = None,
    out: PathLike | None = None,
    progress: bool | None = None,
    **options: Value,
) -> Result:
    """The paper's method, with one degree, to a tolerance. The arguments are those of `solve`."""
    return _call("run", problem, set, out, progress, options)
