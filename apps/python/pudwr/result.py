"""What a run has found."""

from __future__ import annotations

import html
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .errors import Error, InputError


@dataclass(frozen=True)
class Goal:
    """A goal, or an unknown of [find]. `value` is the answer, and `error_bar` is None if it has none."""

    name: str
    value: float
    error_bar: float | None
    lower: float | None = None
    upper: float | None = None
    place: tuple[float, float] | None = None

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return f"{self.name} = {self.value!r} +- " + ("unknown" if self.error_bar is None else f"{self.error_bar:.2g}")


def _goal_from(entry: dict[str, Any]) -> Goal:
    value = math.nan if entry["answer"] is None else float(entry["answer"])
    place = (entry["place"][0], entry["place"][1]) if entry["place"] else None
    return Goal(entry["name"], value, entry["error_bar"], entry["lower"], entry["upper"], place)


class Result(Mapping[str, Goal]):
    """The goals by name. In a notebook it shows the report.

    `levels` and `history` are the rows of levels.csv and history.csv, and `summary` is summary.json.
    `profiles` has the rows of each profile by its name. In a sweep, `swept` has this result's values,
    and `error` the exception if it has no answer.
    """

    def __init__(
        self,
        summary: dict[str, Any],
        levels: list[dict[str, float | None]],
        history: list[dict[str, float | None]],
        report: str,
        profiles: dict[str, list[dict[str, float | None]]] | None = None,
    ) -> None:
        self.summary = summary
        self.levels = levels
        self.history = history
        self.report = report
        self.profiles = profiles or {}
        self.swept: dict[str, Any] = {}
        self.error: Error | None = None
        self.fell_short = False  # unlike `not reached`, false if no accuracy was asked for
        self.reached: bool = summary["status"] == "tolerance_met"
        self.message: str = summary["message"]
        self.warnings: list[str] = summary["warnings"]
        self._goals = {entry["name"]: _goal_from(entry) for entry in summary["goals"]}

    @staticmethod
    def of_failure(error: Error) -> Result:
        status = "bad_input" if isinstance(error, InputError) else "failed"
        result = Result({"status": status, "message": str(error), "warnings": [], "goals": []}, [], [], "")
        result.error = error
        result.fell_short = True
        return result

    def __getitem__(self, name: str) -> Goal:
        if self.error is not None:
            raise KeyError(f"there is no goal {name!r}, because the run failed: {self.message}") from self.error
        if name not in self._goals:
            raise KeyError(f"there is no goal {name!r}; there are {list(self._goals)}")
        return self._goals[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._goals)

    def __len__(self) -> int:
        return len(self._goals)

    def __repr__(self) -> str:
        return "\n".join([self.message, *(f"warning: {text}" for text in self.warnings), *map(str, self.values())])

    def _repr_html_(self) -> str:
        if not self.report:
            return f"<pre>{html.escape(repr(self))}</pre>"
        style = "width:100%;height:720px;border:0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.report)}"></iframe>'
