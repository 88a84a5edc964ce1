#!/usr/bin/env bash
# portability.sh [aarch64|windows|libc++]...: builds the core and its tests for other systems, and runs them.
# Run by ./run portability.
set -euo pipefail
# shellcheck source=tools/setup.sh
source tools/setup.sh

# install_library SOURCE OPTION...: Debian's binaries are for this machine and for GCC's standard library.
install_library() {
  local tree
  tree=$folder/$(basename "$1")
  cmake -GNinja -S "$1" -B "$tree" -Wno-dev "${options[@]}" -DCMAKE_INSTALL_PREFIX="$folder/prefix" "${@:2}" >/dev/null
  cmake --build "$tree" -j "$jobs" --target install >/dev/null
}

need_build_tools dpkg-dev googletest
tools/debian-source.sh highway "$cache/highway"
(($# > 0)) || set -- aarch64 windows libc++

for target in "$@"; do
  folder=$PWD/build/portability/$target
  options=(-DCMAKE_BUILD_TYPE=Release)
  case $target in
  aarch64)
    need_packages g++-aarch64-linux-gnu qemu-user
    options+=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64
      -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
      "-DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64;-cpu;neoverse-n1;-L;/usr/aarch64-linux-gnu")
    ;;
  windows)
    need_packages g++-mingw-w64-x86-64-posix wine wine64
    export WINEPREFIX=$folder/wine WINEDEBUG=-all
    options+=(-DCMAKE_SYSTEM_NAME=Windows -DCMAKE_SYSTEM_PROCESSOR=AMD64
      -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc-posix -DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix
      -DCMAKE_EXE_LINKER_FLAGS=-static -DCMAKE_CROSSCOMPILING_EMULATOR=wine)
    ;;
  libc++)
    need_packages clang libc++-dev libc++abi-dev
    options+=(-DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_FLAGS=-stdlib=libc++)
    ;;
  *)
    echo "There is no target '$target'; choose aarch64, windows or libc++." >&2
    exit 2
    ;;
  esac
  install_library /usr/src/googletest
  install_library "$cache/highway" -DBUILD_TESTING=OFF -DHWY_ENABLE_{CONTRIB,EXAMPLES,TESTS}=OFF
  quiet_cmake "$folder/core" "${options[@]}" -DDII_CORE_ONLY=ON -DCMAKE_PREFIX_PATH="$folder/prefix"
  cmake --build "$folder/core" -j "$jobs"
  ctest --test-dir "$folder/core" --verbose --no-tests=error --timeout 3600
done
