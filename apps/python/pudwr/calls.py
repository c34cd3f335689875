"""`solve` and `run`: from arguments to a command line, and from its files to a result."""

from __future__ import annotations

import csv
import json
import os
import sys
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Union

from .errors import AccuracyWarning, ComputationError, InputError, ModelWarning
from .program import call_program
from .result import Result

PathLike = Union[str, "os.PathLike[str]"]
Value = Union[str, float, complex, bool, None]


def _text_of(value: Value) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value)


def _read_result(summary: dict[str, Any], folder: Path) -> Result:
    """Reads only the files that the summary lists: others may be a user's, or an earlier run's."""

    def text_of(name: str) -> str:
        return (folder / name).read_text(encoding="utf-8") if name in summary.get("files", []) else ""

    def table(name: str) -> list[dict[str, float | None]]:
        rows = csv.DictReader(text_of(name).splitlines(keepends=True))
        return [{column: float(cell) if cell else None for column, cell in row.items()} for row in rows]

    return Result(summary, table("levels.csv"), table("history.csv"), text_of("report.html"))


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
        result = _read_result(summary, folder)
    for text in result.warnings:
        warnings.warn(text, ModelWarning, stacklevel=3)
    if status == 3:
        warnings.warn(result.message, AccuracyWarning, stacklevel=3)
    return result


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

    Raises InputError or ComputationError. A run that falls short returns, with `reached` false,
    and issues an AccuracyWarning. Each warning of the run is issued as a ModelWarning.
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
