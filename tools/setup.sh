# shellcheck shell=bash
# How ./run gets a machine ready. Sourced from the project's root.

jobs=$(getconf _NPROCESSORS_ONLN)
venv=$PWD/build/venv/bin
# shellcheck disable=SC2034 # for the scripts that source this one
cache=${XDG_CACHE_HOME:-$HOME/.cache}/domain-informed-interpolation
export CMAKE_CXX_COMPILER_LAUNCHER=ccache

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "As root, run: $*" >&2
    return 1
  fi
}

need_packages() {
  if ! grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then
    echo "This is not Debian 12, so nothing is installed for you. Install the equivalents of: $*" >&2
    return
  fi
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  as_root apt-get update -qq || echo "Some package lists could not be updated; trying with those at hand." >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

need_build_tools() {
  need_packages g++ cmake ninja-build ccache libhwy-dev "$@"
}

# quiet_cmake FOLDER OPTION...: Debian's ITK and VTK make CMake print pages of remarks about tools they do not ship.
quiet_cmake() {
  mkdir -p "$1"
  if ! cmake -GNinja -S . -B "$@" >"$1/configure.log" 2>&1; then
    cat "$1/configure.log" >&2
    exit 1
  fi
}

# build_in FOLDER TARGET...: after quiet_cmake.
build_in() {
  grep -i 'slower' "$1/configure.log" || true
  cmake --build "$1" -j "$jobs" --target "${@:2}"
}

need_program_libraries() {
  need_build_tools libinsighttoolkit5-dev libstb-dev fonts-dejavu-core "$@"
}

# build TARGET...
build() {
  need_program_libraries libcli11-dev nlohmann-json3-dev libisal-dev libvtk9-dev libgtest-dev libgmock-dev
  quiet_cmake build -DDII_BUILD_VTK=ON
  build_in build "$@"
}

# A virtual environment with the tools.
prepare_venv() {
  need_build_tools python3-dev python3-venv git
  if ! cmp -s tools/requirements.txt build/venv/requirements.txt; then
    local python=/usr/bin/python3
    [[ -x $python ]] || python=python3
    "$python" -m venv build/venv
    "$venv/pip" install -q -r tools/requirements.txt
    cp tools/requirements.txt build/venv/
  fi
}

# The same, with the package built from this checkout.
prepare_python() {
  prepare_venv
  rm -rf build/wheel
  "$venv/pip" wheel -q --no-deps --no-build-isolation --config-settings build-dir=build/python -w build/wheel .
  "$venv/pip" install -q --no-deps --force-reinstall build/wheel/*.whl
}

# Debian has no actionlint, so it comes from conda-forge. Fails if it is absent, and so is micromamba.
find_actionlint() {
  local prefix=$PWD/build/actionlint
  PATH=$PATH:$prefix/bin
  command -v actionlint >/dev/null && return
  command -v micromamba >/dev/null &&
    micromamba create -q -y -p "$prefix" --override-channels -c conda-forge actionlint=1.7.12
}

# Debian 12 has no ANTs, so it comes from conda-forge.
need_ants() {
  local prefix=$PWD/build/ants
  PATH=$PATH:$prefix/bin
  command -v antsApplyTransforms >/dev/null && return
  if ! command -v micromamba >/dev/null; then
    echo "Put ANTs on the PATH, or install micromamba, which then fetches it." >&2
    return 1
  fi
  micromamba create -q -y -p "$prefix" --override-channels -c conda-forge ants
}

# Debian 12 has ITK 5.2 and VTK 9.1. These are built with a newer compiler, so that comes too.
need_current_toolkits() {
  toolkits=$cache/current-toolkits
  [[ ! -x $toolkits/bin/c++ ]] || return 0
  if ! command -v micromamba >/dev/null; then
    echo "Install micromamba, which then fetches ITK and VTK from conda-forge." >&2
    return 1
  fi
  micromamba create -q -y -p "$toolkits" --override-channels -c conda-forge \
    libitk-devel=5.4.7 vtk-base=9.6 vtk-io-ffmpeg=9.6 cxx-compiler gtest gmock libhwy eigen
}

need_screen() {
  need_packages xvfb xauth libgl1-mesa-dri libgl1 libglib2.0-0
}

# A Debian with Python and no build packages, in build/bare.
prepare_bare_root() {
  [[ ! -e build/bare/finished ]] || return 0
  need_packages debootstrap
  local mirror
  # shellcheck disable=SC2016 # apt expands this field
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Identifier: Packages' 'Origin: Debian' 'Codename: bookworm')
  as_root rm -rf --one-file-system build/bare
  as_root debootstrap --variant=minbase --include=python3 bookworm build/bare "${mirror%%$'\n'*}" >build/bare.log
  as_root touch build/bare/finished
}
