#!/usr/bin/env bash
# Installs and packs a copy of the source, removes its build tree, and then uses the results as
# someone else would. Usage: check_package.sh JOBS
set -euo pipefail
jobs=${1:-2}
source=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
bare=(-DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON -DCMAKE_DISABLE_FIND_PACKAGE_benchmark=ON --no-warn-unused-cli)

mkdir copy
tar -C "$source" -cf - CMakeLists.txt Makefile README.md LICENSE docs mesh fem solver dwr apps tests verify bench | tar -C copy -xf -
cp -r copy/tests/consumer consumer
git -C copy init -q -b main
git -C copy add .
git -C copy -c user.name=pudwr -c user.email= commit -qm "A copy to fetch"

make -C copy install package PREFIX="$work/prefix" BUILD=build CMAKE_FLAGS="${bare[*]}" >/dev/null
dpkg-deb --field copy/build/*.deb Depends | grep -q umfpack
dpkg-deb --extract copy/build/*.deb deb
rm -rf copy/build

for root in prefix deb/usr; do
  for problem in singular cylinder; do "$root/bin/pudwr" run $problem --tolerance 5e-3 --quiet; done
done

consume() {
  cmake -S consumer -B consumer-build "${bare[@]}" "$@" >/dev/null
  cmake --build consumer-build -j "$jobs" >/dev/null
  consumer-build/consumer
  rm -rf consumer-build
  echo "The consumer runs with $1"
}
consume -DPUDWR_URL="file://$work/copy" -DCMAKE_BUILD_TYPE=None
rm -rf copy
consume -DCMAKE_PREFIX_PATH="$work/prefix"
consume -DCMAKE_PREFIX_PATH="$work/deb/usr"

for release in "$source"/tests/release-*; do
  cmake -S "$release" -B release-build -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
  cmake --build release-build -j "$jobs" >/dev/null
  for lesson in release-build/lesson_*; do "$lesson" >/dev/null; done
  find "$release" -name '*.ini' -print0 | xargs -0 -P "$jobs" -I {} \
    sh -c 'prefix/bin/pudwr run "$1" --quiet --no-vtu --threads 1 --out "$(mktemp -d -p .)" >/dev/null' - {}
  rm -rf release-build
done
echo "The programs and problem files of each release run"
