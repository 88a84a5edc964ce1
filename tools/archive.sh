#!/usr/bin/env bash
# archive.sh BUILD_FOLDER OUT_FOLDER: packs the programs with their libraries, to run from any folder. Run by
# ./run package.
set -euo pipefail

version=$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$1/CMakeCache.txt")
name=domain-informed-$version-linux-$(uname -m)
stage=$1/$name
programs=("$stage"/bin/{domain-informed-resample,DomainInformedResample})

rm -rf "$stage"
cmake --install "$1" --prefix "$stage" --component Programs --strip >/dev/null
mkdir -p "$stage"/{lib,licences}
cp -r LICENSE README.md CITATION.cff docs "$stage"

# Every Linux has these, and they must be its own.
system='/(ld-linux[^/]*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+))\.so'
mapfile -t libraries < <(ldd "${programs[@]}" | awk '$3 ~ /^\// { print $3 }' | grep -Ev "$system" | sort -u)
cp -L "${libraries[@]}" "$stage/lib"

# Unlike a RUNPATH, an RPATH comes before LD_LIBRARY_PATH, to which Slicer adds its own libraries.
# shellcheck disable=SC2016 # the loader expands it
patchelf --force-rpath --set-rpath '$ORIGIN/../lib' "${programs[@]}" "$stage"/lib/*

built_in=(libhdf5-dev libaec-dev libcli11-dev nlohmann-json3-dev libstb-dev fonts-dejavu-core)
mapfile -t carried < <(realpath "${libraries[@]}" | sed 's|^/usr|*|' | xargs dpkg -S | cut -d: -f1 | sort -u)
for package in "${built_in[@]}" "${carried[@]}"; do
  cp -L "/usr/share/doc/$package/copyright" "$stage/licences/$package"
done

tar -C "$1" --owner=0 --group=0 --sort=name -czf "$2/$name.tar.gz" "$name"
