"""`sweep`: one solve for each combination of values, here or on an executor."""

from __future__ import annotations

import itertools
import os
import uuid
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from pathlib import Path
from typing import Literal

from .calls import Call, PathLike, Value, issue_warnings
from .errors import ComputationError, Error, InputError
from .result import Result


def _attempt(call: Call, _token: str = "") -> Result:
    """Runs on a worker. The token differs each time, so that no executor returns a cached result."""
    try:
        return call.execute()
    except Error as error:
        return Result.of_failure(error)


def _submit(executor: Executor, call: Call) -> Future[Result]:
    try:
        return executor.submit(_attempt, call, uuid.uuid4().hex)
    except BrokenExecutor as error:
        refused: Future[Result] = Future()
        refused.set_exception(error)
        return refused


def _outcome(future: Future[Result]) -> Result | BaseException:
    try:
        return future.result()
    except (Exception, CancelledError) as error:
        return error


def _recover(executor: Executor, call: Call, loss: BaseException) -> Result:
    """A dying worker also loses the tasks beside the one that killed it, so each gets a second attempt alone."""
    outcome = loss if isinstance(loss, CancelledError) else _outcome(_submit(executor, call))
    if isinstance(outcome, Result):
        return outcome
    if isinstance(outcome, BrokenExecutor):
        warnings.warn("the executor is broken, so its values are solved in this process", RuntimeWarning, stacklevel=4)
        return _attempt(call)
    return Result.of_failure(ComputationError(f"the executor lost this value: {outcome!r}"))


def _solve_on(executor: Executor, calls: list[Call]) -> list[Result]:
    futures = []
    try:
        for call in calls:
            futures.append(_submit(executor, call))
        outcomes = [_outcome(future) for future in futures]
    finally:
        for future in futures:
            if not future.done():
                future.cancel()
    results = []
    for call, outcome in zip(calls, outcomes):
        results.append(outcome if isinstance(outcome, Result) else _recover(executor, call, outcome))
    return results


def _combinations(values: Mapping[str, Iterable[Value]], fixed: Mapping[str, Value]) -> list[dict[str, Value]]:
    if not isinstance(values, Mapping) or not values:
        raise InputError("a sweep needs the values of at least one definition, as in {'k': [1, 2, 3]}")
    for name, choices in values.items():
        if name in fixed:
            raise InputError(f"`set` and the sweep both give {name!r}")
        if isinstance(choices, (str, bytes)) or not isinstance(choices, Iterable):
            raise InputError(f"the values of {name!r} must be a list, not {choices!r}")
    return [dict(zip(values, chosen)) for chosen in itertools.product(*values.values())]


def sweep(
    problem: PathLike,
    values: Mapping[str, Iterable[Value]],
    executor: Executor | None = None,
    *,
    command: Literal["solve", "run"] = "solve",
    set: Mapping[str, Value] | None = None,
    out: PathLike | None = None,
    progress: bool = False,
    **options: Value,
) -> list[Result]:
    """Solves for each combination of the values, each from a cold start. The last name varies fastest.

    `executor` is any concurrent.futures.Executor; each solve then has one thread, unless `threads` is given.
    With `out`, the files of each solve stay in a numbered subfolder. Other arguments are those of `solve`.

    Each result has its values in `swept`. A value that fails gives a result with `error` set, and an
    AccuracyWarning. Only if the input is invalid for every value is the InputError raised.
    """
    if command not in ("solve", "run"):
        raise InputError(f"the command must be 'solve' or 'run', not {command!r}")
    combinations = _combinations(values, set or {})
    if executor is not None and options.get("threads") is None:
        options["threads"] = 1
    calls = []
    for number, swept in enumerate(combinations, 1):
        folder = None if out is None else Path(out).absolute() / str(number).zfill(len(str(len(combinations))))
        calls.append(Call.of(command, problem, {**(set or {}), **swept}, folder, progress, options, os.getcwd()))
    results = [_attempt(call) for call in calls] if executor is None else _solve_on(executor, calls)
    errors = [result.error for result in results if isinstance(result.error, InputError)]
    if errors and len(errors) == len(results):
        raise errors[0]
    for result, swept in zip(results, combinations):
        result.swept = swept
        # A reference value belongs to the file as it is written.
        result.warnings = [text for text in result.warnings if "[reference]" not in text]
        issue_warnings(result, ", ".join(f"{name} = {value}" for name, value in swept.items()) + ": ")
    return results
