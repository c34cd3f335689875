"""Times each feature on a small input and on one ten times as large, and prints a table in Markdown.

A row passes if the ratios of its seconds and of its bytes are at most 15. Starting the process may
hide a growth, so the ratios are also given in brackets without the cost of the plainest problem.
"""

from __future__ import annotations

import argparse
import re
import shutil
import sys
from pathlib import Path

import geometry  # noqa: F401 (it lists its features)
import statement  # noqa: F401 (likewise)
from inputs import FEATURES, Feature, Input, problem
from routes import Cost, RunFailed, measure

GROWTH = 10
MOST_RATIO = 15
# A smaller cost above the route's own is counted as this much, since it is mostly noise.
LEAST_SECONDS = 0.02
LEAST_BYTES = 10e6
# A run is repeated up to three times, until it has taken this long in all. The fastest counts.
SECONDS_OF_REPEATS = 0.4

HEADING = """\
| Feature | Route | Size | Seconds | MB | Unknowns | µs per unknown | kB per unknown | Ratio of seconds | Of bytes | |
|---|---|--:|--:|--:|--:|--:|--:|--:|--:|---|"""


def best_cost(route: str, name: str, size: int, source: Input, build: Path) -> Cost:
    folder = build / "bench-features" / f"{name}-{route}-{size}"  # kept, for a look at the input or a profile
    costs: list[Cost] = []
    while len(costs) < 3 and sum(cost.seconds for cost in costs) < SECONDS_OF_REPEATS:
        shutil.rmtree(folder, ignore_errors=True)
        costs.append(measure(route, name, size, source, build, folder))
    shutil.rmtree(folder / "results", ignore_errors=True)
    return min(costs, key=lambda cost: cost.seconds)


def net_ratios(small: Cost, large: Cost, own: Cost) -> tuple[float, float]:
    return (
        max(large.seconds - own.seconds, LEAST_SECONDS) / max(small.seconds - own.seconds, LEAST_SECONDS),
        max(large.bytes - own.bytes, LEAST_BYTES) / max(small.bytes - own.bytes, LEAST_BYTES),
    )


def cells_of(size: int, cost: Cost) -> list[str]:
    cells = [str(size), f"{cost.seconds:.2f}", f"{cost.bytes / 1e6:.0f}"]
    if cost.unknowns == 0:
        return [*cells, "-", "-", "-"]
    return [
        *cells,
        str(cost.unknowns),
        f"{1e6 * cost.seconds / cost.unknowns:.0f}",
        f"{cost.bytes / 1e3 / cost.unknowns:.1f}",
    ]


def print_row(feature: Feature, route: str, scale: float, build: Path, own: Cost) -> bool:
    """Returns whether the row is within the ratio, or has a reason not to be."""
    size = max(1, round(scale * feature.size))
    sizes = size, GROWTH * size
    try:
        small, large = (best_cost(route, feature.name, size, feature.generate(size), build) for size in sizes)
    except RunFailed as failure:
        print(f"| {feature.name} | {route} |{' |' * 8} FAILED: {failure} |", flush=True)
        return False
    plain = large.seconds / small.seconds, large.bytes / small.bytes
    net = net_ratios(small, large, own)
    is_within = max(plain) <= MOST_RATIO
    cells = [f"{a}, {b}" for a, b in zip(cells_of(sizes[0], small), cells_of(sizes[1], large))]
    cells += [f"{a:.1f} ({b:.1f})" for a, b in zip(plain, net)]
    remark = feature.reason if max(*plain, *net) > MOST_RATIO else ""
    print("|", " | ".join([feature.name, route, *cells, remark or ("" if is_within else "OVER")]), "|", flush=True)
    return is_within or feature.reason != ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the build folder")
    parser.add_argument("patterns", nargs="*", help="regular expressions that select rows by 'FEATURE ROUTE'")
    parser.add_argument("--scale", type=float, default=1, help="multiplies all sizes; some are near a limit at 1")
    arguments = parser.parse_intermixed_args()
    build = arguments.build.resolve()
    rows = [
        (feature, route)
        for feature in FEATURES
        for route in feature.routes
        if any(re.search(pattern, f"{feature.name} {route}") for pattern in arguments.patterns or [""])
    ]
    if not rows:
        parser.error("no row matches; the features are " + ", ".join(feature.name for feature in FEATURES))
    plain = Input(problem(), options={"digits": 1})
    own = {route: best_cost(route, "plain", 1, plain, build) for route in dict.fromkeys(route for _, route in rows)}
    for route, cost in own.items():
        print(f"The plainest problem takes {cost.seconds:.3f} s and {cost.bytes / 1e6:.0f} MB by the route {route}.")
    print(f"Each pair is for the small and the large input.\n\n{HEADING}")
    passed = [print_row(feature, route, arguments.scale, build, own[route]) for feature, route in rows]
    print(f"\n{sum(passed)} of {len(rows)} rows are within a ratio of {MOST_RATIO}, or have a known reason.")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
