"""Finds the program, and runs it so that it never outlives the call."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .errors import Error

# On SIGTERM the program saves its last level, which takes it up to two seconds.
SECONDS_TO_END = 3


def find_program() -> str:
    """That of the variable PUDWR_PROGRAM, else the package's own, else the one on the PATH."""
    own = Path(__file__).parent / "bin" / "pudwr"
    program = os.environ.get("PUDWR_PROGRAM") or (str(own) if own.is_file() else shutil.which("pudwr"))
    if not program:
        raise Error("the pudwr program was not found; install this package with pip, or set PUDWR_PROGRAM")
    return os.path.abspath(program) if os.sep in program else program


def _end(process: subprocess.Popen[str]) -> None:
    try:
        process.terminate()
        process.wait(SECONDS_TO_END)
    except subprocess.TimeoutExpired:
        pass
    finally:
        process.kill()
        process.wait()


def call_program(arguments: list[str], text: str, shows_progress: bool, folder: str | None) -> tuple[int, str, str]:
    """Returns its exit status, its standard output and its standard error.

    It reads `text`, and works in `folder` if that exists on this machine.
    """
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as output:
        source.write(text.encode("utf-8"))
        source.seek(0)
        lines = []
        with subprocess.Popen(
            [find_program(), *arguments],
            env={**os.environ, "PUDWR_CALLER": str(os.getpid())},  # it ends if this process is killed
            cwd=folder if folder and os.path.isdir(folder) else None,
            stdin=source,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        ) as process:
            try:
                for line in process.stderr or []:
                    lines.append(line)
                    if shows_progress and not line.startswith("Report: "):
                        print(line, end="", file=sys.stdout, flush=True)
                process.wait()
            finally:
                _end(process)
        output.seek(0)
        return process.returncode, output.read().decode("utf-8"), "".join(lines)
