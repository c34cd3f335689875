"""What the rows of the benchmark share: an input, the list of features, and a plain problem to vary."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Input:
    """A problem file, the files that it reads, and the command with its options."""

    text: str
    files: dict[str, str] = field(default_factory=dict)
    command: str = "solve"
    options: dict[str, str | float] = field(default_factory=lambda: {"digits": 3})


Generator = Callable[[int], Input]


@dataclass(frozen=True)
class Feature:
    name: str
    size: int  # of the small input
    generate: Generator
    routes: tuple[str, ...]
    reason: str  # why the cost may grow faster than the input, if it is known to


FEATURES: list[Feature] = []


def feature(size: int, also: tuple[str, ...] = (), reason: str = "") -> Callable[[Generator], Generator]:
    """Lists a generator under its own name. It is timed through the program, and `also` in "c++" or "python"."""

    def register(generate: Generator) -> Generator:
        FEATURES.append(Feature(generate.__name__, size, generate, ("program", *also), reason))
        return generate

    return register


DIFFUSION = "dot(grad(u), grad(v))"


def problem(**sections: str | Iterable[str]) -> str:
    """Poisson's equation on the unit square, with the given sections added or put in place of its own."""
    plain: dict[str, str | Iterable[str]] = {
        "mesh": "rectangle = 0, 0, 1, 1\ncells = 4, 4",
        "fields": "u = scalar, test v",
        "equation": f"residual = integral({DIFFUSION} - v)",
        "dirichlet": "u on boundary = 0",
        "goals": "total = integral(u)",
    }
    return "".join(
        f"[{name}]\n" + (entries if isinstance(entries, str) else "\n".join(entries)) + "\n"
        for name, entries in {**plain, **sections}.items()
    )


def lattice(count: int) -> list[tuple[int, int]]:
    """Points with whole coordinates from 1 on, which fill a square row by row."""
    side = side_of(count)
    return [(1 + k % side, 1 + k // side) for k in range(count)]


def side_of(count: int) -> int:
    return math.ceil(math.sqrt(count))


def scattered(count: int) -> list[tuple[float, float]]:
    """Points that are spread evenly over the unit square, clear of its sides, and in no row or column."""
    return [(0.05 + 0.9 * (0.7548776662 * k % 1), 0.05 + 0.9 * (0.5698402910 * k % 1)) for k in range(1, count + 1)]
