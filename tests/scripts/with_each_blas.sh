#!/usr/bin/env bash
# Runs a command with each BLAS that Debian has. They are unpacked into a folder, and not installed,
# so the system's own choice stays as it is.
# Usage: with_each_blas.sh FOLDER COMMAND...
set -euo pipefail
mkdir -p "$1"
folder=$(realpath "$1")
shift
for packages in libopenblas0-pthread libopenblas0-openmp libopenblas0-serial "libblas3 liblapack3"; do
  root=$folder/${packages%% *}
  if [ ! -d "$root/usr" ]; then
    mkdir -p "$root"
    # shellcheck disable=SC2086
    (cd "$root" && apt-get download -qq $packages && for deb in *.deb; do dpkg -x "$deb" .; done)
  fi
  echo "== $packages"
  # Preloaded, since the program may have been linked to OpenBLAS by that name.
  LD_LIBRARY_PATH=$(find "$root" -name 'lib*.so.3' -printf '%h:')${LD_LIBRARY_PATH:-/nonexistent} \
    LD_PRELOAD=$(find "$root" -name 'lib*.so.3' -printf '%p ') "$@"
done
