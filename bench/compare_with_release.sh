#!/usr/bin/env bash
# Builds release 0.1.0 from the history, runs it and today's program in turn, and prints the ratios.
# Usage: compare_with_release.sh BUILD_FOLDER [PATTERN]   which selects rows by name
set -euo pipefail
export LC_ALL=C
build=$1 pattern=${2:-.} commit=57d1ec6
old=$build/release-$commit
if [ ! -x "$old/build/pudwr" ]; then
  mkdir -p "$old"
  git archive $commit | tar -C "$old" -xf -
  make -C "$old" all BUILD=build >/dev/null
fi
cp bench/problems/fine_plate.ini "$old"
gmsh -2 -v 0 bench/problems/fine_plate.geo -o "$old/fine_plate.msh"

measure() { # PROGRAM ARGUMENTS...; prints seconds, megabytes and the last level's unknowns
  /usr/bin/time -q -f '%e %M' -o "$old/time" "$@" --quiet --out "$old/results" >/dev/null 2>&1 || [ $? -eq 3 ]
  awk -v dofs="$(tail -n 1 "$old/results/levels.csv" | cut -d, -f3)" '{ print $1, $2 / 1000, dofs }' "$old/time"
}

printf '| Run | 0.1.0: seconds | MB | Today: seconds | MB | Ratio | Per unknown |\n|---|--:|--:|--:|--:|--:|--:|\n'
grep -E "$pattern" <<RUNS | while IFS=: read -r name arguments; do
cylinder:cylinder
cavity:cavity
plume to 200 000:plume --tolerance 0 --max-dofs 2e5
davis_1e4, degree 2, to 30 000:verify/cases/benchmarks/davis_1e4.ini --degree 2 --tolerance 0 --max-dofs 3e4
fine_plate, 21 000 triangles:$old/fine_plate.ini
singular to 100 000:singular --tolerance 0 --max-dofs 1e5
singular to 1.5 million:singular --tolerance 0 --max-dofs 1.5e6
RUNS
  read -ra words <<<"$arguments"
  before=$(measure "$old/build/pudwr" run "${words[@]}")
  now=$(measure "$build/pudwr" run "${words[@]}")
  echo "$before $now" | awk -v name="$name" '{ printf "| %s | %.1f | %d | %.1f | %d | %.1f | %.1f |\n", name, $1, $2, $4, $5, $1 / $4, $1 / $3 * $6 / $4 }'
done
