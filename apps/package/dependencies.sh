#!/bin/sh
# Installs the packages that are missing for a job, on Debian and Ubuntu; elsewhere it names them.
# Usage: dependencies.sh JOB...    Jobs: build test formats bench python features peer release lint fuzz package clang aarch64
set -eu

has_program() { command -v "$1" >/dev/null 2>&1; }
has_header() {
  printf '#include <%s>\n' "$1" |
    ${CXX:-c++} -E -x c++ -I/usr/include/suitesparse -I/usr/local/include/suitesparse \
      -I/opt/homebrew/include -I/opt/homebrew/include/suitesparse - >/dev/null 2>&1
}
has_package() { dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q 'ok installed'; }
is_debian() { has_program apt-get && has_program dpkg-query; }

missing=
# need PACKAGE [CHECK...]: without a check, only Debian's package list can tell.
need() {
  package=$1
  shift
  if [ $# -gt 0 ]; then "$@" && return; elif ! is_debian || has_package "$package"; then return; fi
  missing="$missing $package"
}

for job in "$@"; do
  case $job in
    build)
      need g++ has_program "${CXX:-c++}"
      need cmake has_program cmake
      need libsuitesparse-dev has_header umfpack.h
      need libopenblas-dev ;;
    test) need libgtest-dev has_header gtest/gtest.h; need libgmock-dev has_header gmock/gmock.h ;;
    formats)
      need python3 test -x /usr/bin/python3
      need python3-meshio
      need python3-distributed
      # Ubuntu has Chromium only as a snap. Without a browser, its test is skipped.
      if grep -qs '^ID=debian' /etc/os-release; then need chromium has_program chromium; fi ;;
    bench) need libbenchmark-dev has_header benchmark/benchmark.h ;;
    python) need python3 has_program python3 ;;
    features) need time test -x /usr/bin/time; need util-linux has_program prlimit ;;
    peer) need libdeal.ii-dev; need time test -x /usr/bin/time ;;
    release) need gmsh has_program gmsh; need time test -x /usr/bin/time; need git has_program git ;;
    lint)
      need clang-format has_program clang-format; need clang-tidy has_program clang-tidy; need libomp-dev
      need mypy has_program mypy ;;
    fuzz) need clang has_program clang++; need libomp-dev; need libclang-rt-dev ;;
    clang) need clang-19; need googletest ;;
    aarch64) need g++-aarch64-linux-gnu; need qemu-user; need googletest ;;
    package) need dpkg-dev has_program dpkg-shlibdeps; need file has_program file; need git has_program git ;;
    *) echo "dependencies.sh: unknown job '$job'" >&2; exit 2 ;;
  esac
done
[ -n "$missing" ] || exit 0

echo "Missing packages:$missing"
sudo=
[ "$(id -u)" -eq 0 ] || sudo=sudo
if ! is_debian || { [ -n "$sudo" ] && ! has_program sudo; }; then
  echo "Those are Debian's names. Install them, or their like, and run make again. To build:" >&2
  echo "  Fedora: dnf install gcc-c++ cmake suitesparse-devel openblas-devel" >&2
  echo "  Arch:   pacman -S gcc cmake suitesparse blas-openblas" >&2
  echo "  macOS:  brew install cmake suite-sparse openblas googletest" >&2
  echo "If they are in an unusual place, run cmake yourself with -DCMAKE_PREFIX_PATH=..." >&2
  exit 1
fi
echo "Installing them with ${sudo:+sudo }apt-get"
$sudo apt-get update -qq || echo "The package lists could not all be updated; trying with those at hand" >&2
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
