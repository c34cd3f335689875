#!/usr/bin/env bash
# Runs FEniCS and pudwr one after the other, each on one thread, and prints the ratios. pudwr is
# timed as a whole process; the peer's scripts say what they count.
# Usage: compare_with_fenics.sh BUILD_FOLDER
set -euo pipefail
export LC_ALL=C OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
build=$1 cases=verify/cases
if ! /usr/bin/python3 -c 'import dolfin' 2>/dev/null; then
  echo "Install python3-dolfin to compare with FEniCS too."
  exit 0
fi

ours() { # PROBLEM DIGITS
  local start=$EPOCHREALTIME
  "$build/pudwr" solve "$1" --digits "$2" --threads 1 --quiet --out "$build/peer/results/solve" >/dev/null 2>&1
  awk -v a="$start" -v b="$EPOCHREALTIME" 'BEGIN { print b - a }'
}
row() { awk -v name="$1" -v digits="$2" -v a="$3" -v b="$4" 'BEGIN { printf "| %s | %d | %.2f | %.2f | %.1f |\n", name, digits, a, b, a / b }'; }

printf '\n| Problem | Digits | FEniCS, seconds | pudwr solve | Ratio |\n|---|--:|--:|--:|--:|\n'
while read -r name problem digits; do
  theirs=$(/usr/bin/python3 bench/peer/fenics_peer.py "$name" 3 "$digits" | awk '/seconds/ { print $NF }')
  row "$(basename "$problem" .ini)" "$digits" "$theirs" "$(ours "$problem" "$digits")"
done <<PROBLEMS
lshape lshape 8
motz $cases/benchmarks/motz_flux.ini 8
checker checker 5
flap $cases/benchmarks/rognes_logg_flap.ini 5
PROBLEMS
theirs=$(/usr/bin/python3 bench/peer/fenics_plate.py | awk '/CPU so far/ { seconds = $(NF - 1) } END { print seconds }')
row siam_plate 6 "$theirs" "$(ours $cases/time/siam_plate.ini 6)"
