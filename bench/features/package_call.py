"""Solves problem.ini by the Python package, and prints the unknowns. Usage: package_call.py COMMAND OPTIONS_AS_JSON"""

import json
import sys
import warnings

import pudwr


def main() -> None:
    command, options = sys.argv[1], json.loads(sys.argv[2])
    if "max_levels" not in options:
        warnings.simplefilter("error", pudwr.AccuracyWarning)
    if "sweep" in options:
        name, values = options.pop("sweep").split("=")
        first, last, count = map(int, values.split(":"))
        pudwr.sweep("problem.ini", {name: [first + (last - first) * k / (count - 1) for k in range(count)]}, **options)
        print(0)
        return
    if command == "run":
        result = pudwr.run("problem.ini", out="results", **options)
    else:
        result = pudwr.solve("problem.ini", out="results", **options)
    print(int(result.levels[-1]["dofs"] or 0))


if __name__ == "__main__":
    main()
