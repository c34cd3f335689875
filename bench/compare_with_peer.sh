#!/usr/bin/env bash
# Runs the deal.II baseline with UMFPACK, then with algebraic multigrid, then pudwr, and prints the
# ratios. All have one thread.
# Usage: compare_with_peer.sh BUILD_FOLDER [UNKNOWNS [PROBLEMS]]
set -euo pipefail
export LC_ALL=C OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
build=$1 dofs=${2:-100000} problems=${3:-singular cheese}
out=$build/peer/results
mkdir -p "$out"

measure() { # NAME COMMAND...
  local name=$1
  shift
  /usr/bin/time -f '%U %S %M' -o "$out/$name.time" "$@" >"$out/$name.out" 2>"$out/$name.err"
}
cpu_seconds() { awk '{ print $1 + $2 }' "$out/$1.time"; }
megabytes() { awk '{ print $3 * 1024 / 1e6 }' "$out/$1.time"; }
last_entry() { awk -F, -v column="$2" 'END { print $column }' "$1"; }
peer_phase() { awk -v phase="$2" '$1 == phase { print $2 }' "$out/$1.err"; }
our_phases() { grep -E "^($2)  " "$out/$1.out" | awk '{ sum += $(NF - 2) } END { print sum }'; }
row() { # TITLE UMFPACK AMG PUDWR
  awk -v name="$1" -v a="$2" -v b="$3" -v c="$4" \
    'BEGIN { printf "| %-34s | %9.2f | %9.2f | %9.2f | %6.1f | %6.1f |\n", name, a, b, c, a / c, b / c }'
}

for problem in $problems; do
  case $problem in
    singular) example=1 ;;
    cheese) example=2 ;;
    *) echo "The baseline solves singular and cheese, not $problem." >&2; exit 2 ;;
  esac
  rm -rf "${out:?}/$problem"  # or pudwr would first check whose files those are
  direct=$problem-umfpack amg=$problem-amg
  measure "$direct" "$build/peer/dealii_peer" example=$example max_dofs="$dofs"
  measure "$amg" "$build/peer/dealii_peer" example=$example max_dofs="$dofs" amg=1
  measure "$problem" "$build/pudwr" run "$problem" --tolerance 0 --max-dofs "$dofs" --threads 1 --timings --out "$out/$problem"
  sizes=("$(last_entry "$out/$direct.out" 2)" "$(last_entry "$out/$amg.out" 2)" "$(last_entry "$out/$problem/levels.csv" 3)")
  seconds=("$(cpu_seconds "$direct")" "$(cpu_seconds "$amg")" "$(cpu_seconds "$problem")")
  printf '\n| %-34s | %9s | %9s | %9s | %6s | %6s |\n|---|--:|--:|--:|--:|--:|\n' "$problem" UMFPACK AMG pudwr ratio ratio
  printf '| %-34s | %9d | %9d | %9d | %6s | %6s |\n' "Unknowns of the last level" "${sizes[@]}" "" ""
  row "CPU seconds" "${seconds[@]}"
  # The runs end on levels of different sizes, and their cost is about proportional to that size.
  mapfile -t scaled < <(for i in 0 1 2; do awk "BEGIN { print ${seconds[i]} * $dofs / ${sizes[i]} }"; done)
  row "The same, scaled to $dofs" "${scaled[@]}"
  row Megabytes "$(megabytes "$direct")" "$(megabytes "$amg")" "$(megabytes "$problem")"
  while IFS=: read -r title theirs ours; do
    row "Seconds in $title" "$(peer_phase "$direct" "$theirs")" "$(peer_phase "$amg" "$theirs")" "$(our_phases "$problem" "$ours")"
  done <<'PHASES'
linear solves:linear:multigrid [a-z-]+|CHOLMOD|UMFPACK [a-z]+
Jacobians:jacobian:Jacobian
residuals:residual:residual
the estimator:estimator:estimator
numbering and sparsity:setup:numbering and sparsity
refinement and transfer:refine:refinement|transfer
PHASES
done
