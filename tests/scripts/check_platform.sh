#!/usr/bin/env bash
# Builds the library, the program and the unit tests for another platform, and runs the tests.
#   clang     clang with libc++, and without OpenMP
#   aarch64   GCC's cross compiler with OpenMP, under qemu-user
# Debian's libraries for the platform are unpacked into the folder, and not installed, so the
# system's own stay as they are.
# Usage: check_platform.sh PLATFORM FOLDER JOBS [OPTIONS OF CTEST...]
set -euo pipefail
platform=$1 jobs=$3
mkdir -p "$2"
folder=$(realpath "$2")
shift 3
source=$(cd "$(dirname "$0")/../.." && pwd)
root=$folder/root

# unpack COMMAND...: the command downloads packages into the working folder.
unpack() {
  [ ! -e "$root/complete" ] || return 0
  mkdir -p "$root"
  (cd "$root" && "$@" && for deb in *.deb; do dpkg -x "$deb" .; done && rm ./*.deb && touch complete)
}

download_for_arm64() {
  mkdir -p lists/partial
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State::Lists=$PWD/lists"
    -o Dir::State::Status=/dev/null -o "Dir::Cache=$PWD" -o "Dir::Cache::Archives=$PWD" -o "APT::Sandbox::User=$(id -un)")
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends libsuitesparse-dev libblas-dev liblapack-dev
}

case $platform in
  clang)
    unpack apt-get download -qq libc++-19-dev libc++1-19 libc++abi-19-dev libc++abi1-19 libunwind-19-dev libunwind-19
    llvm=$root/usr/lib/llvm-19
    options=(-DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19 -DPUDWR_OPENMP=OFF
      "-DCMAKE_CXX_FLAGS=-nostdinc++ -isystem $llvm/include/c++/v1"
      "-DCMAKE_EXE_LINKER_FLAGS=-stdlib=libc++ -L$llvm/lib -Wl,--disable-new-dtags,-rpath,$llvm/lib")
    ;;
  aarch64)
    unpack download_for_arm64
    lib=$root/usr/lib/aarch64-linux-gnu
    rm -f "$lib"/libgomp.so*  # the cross compiler has its own
    path=$lib/blas:$lib/lapack:/usr/aarch64-linux-gnu/lib:$lib
    options=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64
      -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
      "-DCMAKE_FIND_ROOT_PATH=$root" "-DCMAKE_LIBRARY_PATH=$lib/blas;$lib/lapack" -DBLA_VENDOR=Generic
      -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY
      "-DCMAKE_EXE_LINKER_FLAGS=-Wl,--disable-new-dtags,-rpath,$path,-rpath-link,$path"
      "-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64;-L;/usr/aarch64-linux-gnu;-E;GCONV_PATH=$lib/gconv")
    ;;
  *) echo "check_platform.sh: unknown platform '$platform'" >&2; exit 2 ;;
esac

# GoogleTest is built from its source, since it must share the platform's C++ library.
# shellcheck disable=SC2086
cmake -S "$source" -B "$folder" --log-level=WARNING "${options[@]}" -DPUDWR_GOOGLETEST=/usr/src/googletest \
  -DCMAKE_BUILD_TYPE=Quick -DCMAKE_CXX_FLAGS_QUICK=-O1 \
  -DCMAKE_DISABLE_FIND_PACKAGE_benchmark=ON -DPUDWR_INSTALL=OFF ${CMAKE_FLAGS:-} >/dev/null
cmake --build "$folder" -j "$jobs" --target pudwr_tests
ctest --test-dir "$folder" -L unit -R '\.' -j "$jobs" --output-on-failure --no-tests=error "$@"
