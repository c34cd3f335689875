#!/usr/bin/env bash
# Installs and packs a build, and fetches a copy of the source, and uses each as someone else would.
# Usage: check_package.sh BUILD_FOLDER JOBS
set -euo pipefail
build=$(cd "$1" && pwd) jobs=${2:-2}
source=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
bare=(-DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON -DCMAKE_DISABLE_FIND_PACKAGE_benchmark=ON --no-warn-unused-cli)

mkdir copy
tar -C "$source" -cf - CMakeLists.txt Makefile README.md CHANGELOG.md LICENSE docs mesh fem solver dwr apps tests verify bench | tar -C copy -xf -
cp -r copy/tests/consumer consumer
git -C copy init -q -b main
git -C copy add .
git -C copy -c user.name=pudwr -c user.email= commit -qm "A copy to fetch"

cmake --install "$build" --prefix prefix >/dev/null
cpack --config "$build/CPackConfig.cmake" -B packed >/dev/null
dpkg-deb --field packed/*.deb Depends | grep -q umfpack
dpkg-deb --extract packed/*.deb deb
if grep -rlF -e "$build" -e "$source" prefix deb --include='*.cmake'; then
  echo "These installed files lead back to the source or the build." >&2
  exit 1
fi

# An installed program keeps the path to a SuiteSparse outside the system's folders.
mkdir own
cp -L "$(sed -n 's/^.*:FILEPATH=\(.*libumfpack\.so\)$/\1/p' "$build/CMakeCache.txt")" own
cmake -S copy -B own-build "${bare[@]}" -DCMAKE_LIBRARY_PATH="$work/own" >/dev/null
grep -rqF --include=cmake_install.cmake "NEW_RPATH \"$work/own" own-build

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

# Each release comes from the git history. A file that the release before had too is run only once.
before=$(git -C "$source" hash-object -t tree /dev/null)
while read -r version commit; do
  mkdir "$version"
  git -C "$source" archive "$commit" apps/lessons apps/problems | tar -C "$version" -xf -
  (cd "$version" && find apps -name '*.cpp' -o -name '*.ini' |
    { grep -vxF "$(git -C "$source" diff --name-only "$before" "$commit" -- apps)" || true; } | xargs -r rm)
  find "$source/tests/releases" -name "interface-$version.cpp" -exec cp {} "$version/apps/lessons" \;
  cmake -S "$source/tests/releases" -B release-build -DCMAKE_PREFIX_PATH="$work/prefix" \
    -DPROGRAMS="$work/$version/apps/lessons" >/dev/null
  cmake --build release-build -j "$jobs" >/dev/null
  for lesson in release-build/lesson_*; do "$lesson" >/dev/null </dev/null; done
  find "$version" -name '*.ini' -print0 | xargs -0 -r -P "$jobs" -I {} \
    sh -c 'prefix/bin/pudwr run "$1" --quiet --no-vtu --threads 1 --out "$(mktemp -d -p .)" >/dev/null' - {}
  rm -rf release-build
  before=$commit
done <"$source/tests/releases/commits.txt"
echo "The programs and problem files of each release run"
