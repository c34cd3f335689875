#!/usr/bin/env bash
# Runs the deal.II baseline and pudwr one after the other, and prints the ratios.
# Usage: compare_with_peer.sh BUILD_FOLDER [UNKNOWNS]
set -euo pipefail
export LC_ALL=C
build=$1 dofs=${2:-100000}
out=$build/peer/results
mkdir -p "$out"

measure() { # NAME COMMAND...
  local name=$1
  shift
  /usr/bin/time -f '%e %M' -o "$out/$name.time" "$@" >"$out/$name.out" 2>"$out/$name.err"
}
# The first level with so many unknowns: "unknowns seconds". Arguments: FILE, their two columns, SIZE.
reach() { awk -F, -v n="$2" -v t="$3" -v size="$4" 'NR > 1 && $n >= size { print $n, $t; exit }' "$1"; }
row() { awk -v name="$1" -v a="$2" -v b="$3" 'BEGIN { printf "| %-48s | %9.2f | %9.2f | %6.1f |\n", name, a, b, a / b }'; }
peer_phase() { awk -v phase="$2" '$1 == phase { print $2 }' "$out/$1.err"; }
our_phases() { grep -E "^($2)  " "$out/$1.out" | awk '{ sum += $(NF - 2) } END { print sum }'; }

example=0
for problem in singular cheese; do
  example=$((example + 1))
  peer=$problem-peer
  measure "$peer" "$build/peer/dealii_peer" example=$example max_dofs="$dofs"
  for threads in 1 2; do
    measure "$problem-$threads" "$build/pudwr" run $problem --tolerance 0 --max-dofs "$dofs" --threads $threads --timings --out "$out/$problem-$threads"
  done
  read -r peer_seconds peer_memory <"$out/$peer.time"
  read -r peer_dofs _ < <(reach "$out/$peer.out" 2 12 "$dofs")
  read -r our_dofs _ < <(reach "$out/$problem-2/levels.csv" 3 21 "$dofs")
  printf '\n%s: the baseline ends with %d unknowns, pudwr with %d.\n\n' $problem "$peer_dofs" "$our_dofs"
  printf '| %-48s | %9s | %9s | %6s |\n|---|--:|--:|--:|\n' "" baseline pudwr ratio
  for threads in 1 2; do
    read -r seconds memory <"$out/$problem-$threads.time"
    row "seconds, whole run, pudwr on $threads thread(s)" "$peer_seconds" "$seconds"
  done
  row "megabytes" $((peer_memory * 1024 / 1000000)) $((memory * 1024 / 1000000))
  smaller=$(awk -v n="$dofs" 'BEGIN { print 0.4 * n }')
  read -r _ peer_seconds < <(reach "$out/$peer.out" 2 12 "$smaller")
  read -r _ seconds < <(reach "$out/$problem-2/levels.csv" 3 21 "$smaller")
  row "seconds to $smaller unknowns, 2 threads" "$peer_seconds" "$seconds"
  while IFS=: read -r title theirs ours; do
    row "seconds in $title, 1 thread" "$(peer_phase "$peer" "$theirs")" "$(our_phases "$problem-1" "$ours")"
  done <<'PHASES'
linear solves:umfpack:multigrid [a-z-]+|CHOLMOD|UMFPACK [a-z]+
Jacobians:jacobian:Jacobian
residuals:residual:residual
the estimator:estimator:estimator
numbering and sparsity:setup:numbering and sparsity
refinement and transfer:refine:refinement|transfer
PHASES
done

our_rate() {
  OMP_NUM_THREADS=1 "$build/bench/pudwr_bench" --benchmark_filter="^$1/dofs:40000/degree:2" --benchmark_min_time=3 --benchmark_format=json 2>/dev/null |
    awk -F'[:,]' '/"cells\/s"/ { print $2 + 0 }'
}
echo
echo "| singular, 1 thread, microseconds per cell        |  baseline |     pudwr |  ratio |"
echo "|---|--:|--:|--:|"
per_cell() { awk -v rate="$1" 'BEGIN { print 1e6 / rate }'; }
for kernel in jacobian estimator; do
  theirs=$(awk -v kernel=${kernel/jacobian/jacobian_q2} '$1 == "rate" && $2 == kernel { print $3 }' "$out/singular-peer.err")
  row "$kernel with Q2" "$(per_cell "$theirs")" "$(per_cell "$(our_rate $kernel)")"
done
