#!/usr/bin/env bash
# clang-tidy.sh JOBS: checks every source file, and through them every header. Run by ./run lint.
set -euo pipefail

# These are built by pip, by a project of their own and by clang, so build/ has no commands for them.
apart='^(wrapping/python|examples/find_package|test/fuzz)/'
python=build/venv/bin/python
itk=$(grep -o -m1 -- '-isystem [^ ]*/ITK-[0-9.]*' build/compile_commands.json | head -n1 | cut -d' ' -f2)
flags=(-std=c++17 -Isrc -Iinclude -Iapps -isystem "$itk" -isystem /usr/include/eigen3
  -isystem "$($python -c 'import nanobind; print(nanobind.include_dir())')"
  -isystem "$($python -c 'import sysconfig; print(sysconfig.get_path("include"))')")

# Debian's ITK knows only the compiler that built it. This copy of its check comes first, and lets clang through.
grep -v 'error Unsupported compiler' "$itk/itk_compiler_detection.h" >build/any_compiler.h
tidy=(clang-tidy-22 --quiet --extra-arg={-include,"$PWD/build/any_compiler.h",-Wno-ignored-optimization-argument})

exec 2> >(grep -v 'warnings generated' >&2)
git ls-files '*.cxx' | grep -Ev "$apart" | xargs -P "$1" -n1 "${tidy[@]}" -p build
git ls-files '*.cxx' | grep -E "$apart" | xargs -P "$1" -I{} "${tidy[@]}" {} -- "${flags[@]}"
