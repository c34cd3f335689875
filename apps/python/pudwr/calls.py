"""`solve` and `run`: from arguments to a command line, and from its files to a result."""

from __future__ import annotations

import csv
import json
import os
import sys
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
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

    profiles = {
        name.removeprefix("profile-").removesuffix(".csv"): table(name)
        for name in summary.get("files", [])
        if name.startswith("profile-")
    }
    return Result(summary, table("levels.csv"), table("history.csv"), text_of("report.html"), profiles)


@dataclass(frozen=True)
class Call:
    """One run of the program. It holds only text, so that it can be sent to another machine."""

    arguments: list[str]
    standard_input: str
    out: str | None
    shows_progress: bool
    working_folder: str | None

    @staticmethod
    def of(
        command: str,
        problem: PathLike,
        definitions: Mapping[str, Value] | None,
        out: PathLike | None,
        progress: bool | None,
        options: Mapping[str, Value],
        working_folder: str | None = None,
    ) -> Call:
        is_text = isinstance(problem, str) and ("\n" in problem or problem.lstrip().startswith("["))
        source = os.fspath(problem)
        arguments = [command, "-" if is_text else f"./{source}" if source.startswith("-") else source, "--json"]
        arguments += [f"--set={name}={_text_of(value)}" for name, value in (definitions or {}).items()]
        for key, value in options.items():
            if key in ("sweep", "jobs"):
                raise InputError(f"{key!r} is for the command line; call pudwr.sweep, with an executor for many cores")
            if value is not None:
                arguments.append(f"--{key.replace('_', '-')}={_text_of(value)}")
        shows_progress = "ipykernel" in sys.modules if progress is None else progress
        folder = None if out is None else os.fspath(out)
        return Call(arguments, source if is_text else "", folder, shows_progress, working_folder)

    def execute(self) -> Result:
        with tempfile.TemporaryDirectory(prefix="pudwr-") as scratch:
            folder = Path(scratch if self.out is None else self.out)
            arguments = [*self.arguments, f"--out={folder}", *(["--no-vtu"] if self.out is None else [])]
            status, output, errors = call_program(
                arguments, self.standard_input, self.shows_progress, self.working_folder
            )
            if not output or status < 0:
                raise ComputationError(f"pudwr ended with status {status}: {errors.strip()}")
            summary = json.loads(output)
            if status == 2:
                raise InputError(summary["message"])
            if status not in (0, 3):
                raise ComputationError(summary["message"])
            result = _read_result(summary, folder)
        result.fell_short = status == 3
        return result


def issue_warnings(result: Result, prefix: str = "") -> Result:
    """They point at the line that called this package."""
    for text in result.warnings:
        warnings.warn(prefix + text, ModelWarning, stacklevel=3)
    if result.fell_short:
        warnings.warn(prefix + result.message, AccuracyWarning, stacklevel=3)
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
    return issue_warnings(Call.of("solve", problem, set, out, progress, {"digits": digits, **options}).execute())


def run(
    problem: PathLike,
    *,
    set: Mapping[str, Value] | None = None,
    out: PathLike | None = None,
    progress: bool | None = None,
    **options: Value,
) -> Result:
    """The paper's method, with one degree, to a tolerance. The arguments are those of `solve`."""
    return issue_warnings(Call.of("run", problem, set, out, progress, options).execute())
