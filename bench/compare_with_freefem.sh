#!/usr/bin/env bash
# Runs FreeFEM with each of its degrees 2 to 4, and pudwr, to 6 true digits on one thread. pudwr is
# timed as a whole process, with its check; FreeFEM on its last attempt, with its best degree.
# Usage: compare_with_freefem.sh BUILD_FOLDER
set -euo pipefail
export LC_ALL=C OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
export FF_LOADPATH=${FF_LOADPATH:-/usr/lib/freefem++} FF_INCLUDEPATH=bench/peer/freefem
build=$1
if ! command -v FreeFem++ >/dev/null; then
  echo "Install freefem++ and libfreefem++ to compare with FreeFEM too."
  exit 0
fi
out=$build/peer/results
mkdir -p "$out"

theirs() { # NAME; prints the seconds and the element
  for element in P4 P3 P2; do
    { echo "macro ELEMENT $element //"; cat "$FF_INCLUDEPATH/$1.edp"; } >"$out/$1.edp"
    FreeFem++ -v 0 -nw -ne "$out/$1.edp" | awk -v element=$element '$1 == "error" && $2 <= 1e-6 { print $4, element }'
  done | sort -g | head -n 1
}
ours() { # FILE; the median of three, since a run is so short
  for _ in 1 2 3; do
    local start=$EPOCHREALTIME
    "$build/pudwr" solve "$1" --threads 1 --quiet --out "$out/last" >/dev/null
    awk -v a="$start" -v b="$EPOCHREALTIME" 'BEGIN { print b - a }'
  done | sort -g | sed -n 2p
}

printf '\n| Problem | FreeFEM, seconds | Element | pudwr solve | Ratio |\n|---|--:|---|--:|--:|\n'
for file in shapes/kirsch_hole shapes/eccentric_cable layers/pellet_square; do
  echo "${file#*/} $(theirs "${file#*/}") $(ours "verify/cases/$file.ini")" |
    awk 'NF < 4 { printf "| %s | short of 6 digits | | %.2f | |\n", $1, $2; next } { printf "| %s | %.2f | %s | %.2f | %.1f |\n", $1, $2, $3, $4, $2 / $4 }'
done
