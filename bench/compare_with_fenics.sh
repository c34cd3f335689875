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

out=$build/peer/results
mkdir -p "$out"

timed() { # ARGUMENTS...; prints the seconds
  local start=$EPOCHREALTIME
  "$build/pudwr" "$@" --threads 1 --quiet --out "$out/last" >/dev/null 2>&1 || [ $? -eq 3 ]
  awk -v a="$start" -v b="$EPOCHREALTIME" 'BEGIN { print b - a }'
}
ours() { # PROBLEM DIGITS; the median of three, since a run is so short
  for _ in 1 2 3; do timed solve "$1" --digits "$2"; done | sort -g | sed -n 2p
}
last_error() { # TRUTH; relative, of the enriched value
  awk -F, -v truth="$1" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i ~ /\.enriched$/) column = i }
    END { error = $column / truth - 1; print (error < 0 ? -error : error) }' "$out/last/levels.csv"
}
points() { # PROBLEM TRUTH PEER'S_DIGITS...
  for digits in 2 4 6 8 10 12; do echo "solve $(ours "$1" $digits) $(last_error "$2")"; done
  for dofs in 1e2 1e3 1e4 1e5; do echo "run $(timed run "$1" --tolerance 0 --max-dofs $dofs) $(last_error "$2")"; done
  for digits in "${@:3}"; do
    /usr/bin/python3 bench/peer/fenics_peer.py "$1" 3 "$digits" | awk '/seconds/ { print "FEniCS", $NF, $2 }'
  done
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

points lshape 0.21407580268653 3 5 7 8 9 | "$build/bench/pudwr_plot" "lshape: relative error" >"$out/lshape_seconds.svg"
points checker 3 2 3 4 5 6 | "$build/bench/pudwr_plot" "checker: relative error" >"$out/checker_seconds.svg"
echo
echo "Error against seconds is in $out/lshape_seconds.svg and checker_seconds.svg."
