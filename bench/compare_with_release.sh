#!/usr/bin/env bash
# Builds a release from the history, runs it and today's program in turn, and prints the ratios.
# Usage: compare_with_release.sh BUILD_FOLDER [PATTERN [COMMIT]]
# The pattern selects rows by name. The commit is that of 0.3.0 unless another is given.
set -euo pipefail
export LC_ALL=C
build=$1 pattern=${2:-.} commit=${3:-a3699c6}
old=$build/release-$commit
if [ ! -x "$old/build/pudwr" ]; then
  mkdir -p "$old"
  git archive "$commit" | tar -C "$old" -xf -
  make -C "$old" all BUILD=build >/dev/null
fi
cp bench/problems/fine_plate.ini "$old"
gmsh -2 -v 0 bench/problems/fine_plate.geo -o "$old/fine_plate.msh"
selects() { grep -qE "$pattern" <<<"$1"; }

measure() { # PROGRAM ARGUMENTS...; prints seconds, megabytes and the last level's unknowns
  rm -rf "$old/results"
  /usr/bin/time -q -f '%e %M' -o "$old/time" "$@" --quiet --out "$old/results" >/dev/null 2>&1 || [ $? -eq 3 ] || exit 1
  awk -v dofs="$(tail -n 1 "$old/results/levels.csv" | cut -d, -f3)" '{ print $1, $2 * 1024 / 1e6, dofs }' "$old/time"
}

printf '| Run | %s: seconds | MB | Today: seconds | MB | Ratio | Per unknown |\n|---|--:|--:|--:|--:|--:|--:|\n' "$commit"
while IFS=: read -r name arguments; do
  selects "$name" || continue
  read -ra words <<<"$arguments"
  before=$(measure "$old/build/pudwr" "${words[@]}")
  now=$(measure "$build/pudwr" "${words[@]}")
  echo "$before $now" | awk -v name="$name" '{ printf "| %s | %.2f | %d | %.2f | %d | %.2f | %.2f |\n", name, $1, $2, $4, $5, $1 / $4, $1 / $3 * $6 / $4 }'
done <<RUNS
solve cylinder:solve cylinder
solve cavity:solve cavity
solve davis_1e4:solve verify/cases/benchmarks/davis_1e4.ini
solve fine_plate, 21 000 triangles, 4 digits:solve $old/fine_plate.ini --digits 4
cylinder:run cylinder
cavity:run cavity
plume to 200 000:run plume --tolerance 0 --max-dofs 2e5
davis_1e4, degree 2, to 30 000:run verify/cases/benchmarks/davis_1e4.ini --degree 2 --tolerance 0 --max-dofs 3e4
fine_plate, 21 000 triangles:run $old/fine_plate.ini
singular to 100 000:run singular --tolerance 0 --max-dofs 1e5
singular to 1.5 million:run singular --tolerance 0 --max-dofs 1.5e6
RUNS

# The memory counts above that of the program alone.
if selects benchmarks; then
  own() { /usr/bin/time -f %M "$1" --version 2>&1 >/dev/null; }
  best() { # PROGRAM FILE; prints the least milliseconds of three runs, and the kilobytes
    for _ in 1 2 3; do
      rm -rf "$old/results"
      start=$(date +%s%N)
      /usr/bin/time -q -f %M -o "$old/time" "$1" solve "$2" --digits 10 --quiet --out "$old/results" >/dev/null 2>&1
      echo "$((($(date +%s%N) - start) / 1000000)) $(($(cat "$old/time") - $(own "$1")))"
    done | sort -n | head -n 1
  }
  for file in verify/cases/benchmarks/*.ini; do
    echo "$(best "$old/build/pudwr" "$file") $(best "$build/pudwr" "$file") $(basename "$file" .ini)"
  done | awk '{ print $1 / $3, $4 / $2, $5 }' >"$old/ratios"
  median() { cut -d ' ' -f "$1" "$old/ratios" | sort -g | awk '{ all[NR] = $1 } END { print all[int((NR + 1) / 2)] }'; }
  printf '\nThe benchmarks at 10 digits are %.2f times as fast in the median, in %.2f of the memory. The least ratio is %.2f, of %s.\n' \
    "$(median 1)" "$(median 2)" "$(sort -g "$old/ratios" | head -n 1 | cut -d ' ' -f 1)" "$(sort -g "$old/ratios" | head -n 1 | cut -d ' ' -f 3)"
fi

if selects "fine_plate, 207 000 triangles"; then
  gmsh -2 -v 0 -setnumber h 0.0033 bench/problems/fine_plate.geo -o "$old/fine_plate.msh"
  before=$(measure "$old/build/pudwr" run "$old/fine_plate.ini" --max-levels 2)
  now=$(measure "$build/pudwr" solve "$old/fine_plate.ini" --digits 4)
  echo "$before $now" | awk '{ printf "| fine_plate, 207 000 triangles: two levels, against solve to 4 digits | %.1f | %d | %.1f | %d | %.2f | |\n", $1, $2, $4, $5, $1 / $4 }'
fi

if selects "plume, growth"; then
  printf '\n| plume, unknowns | Seconds | MB | Microseconds per unknown | Kilobytes per unknown |\n|--:|--:|--:|--:|--:|\n'
  for dofs in 1e5 1e6; do
    measure "$build/pudwr" run plume --tolerance 0 --max-dofs $dofs |
      awk '{ printf "| %d | %.1f | %d | %.0f | %.1f |\n", $3, $1, $2, 1e6 * $1 / $3, 1e3 * $2 / $3 }'
  done
fi
