# shellcheck shell=bash
# How ./run gets a machine ready. Sourced from the project's root.

jobs=$(getconf _NPROCESSORS_ONLN)
venv=$PWD/build/venv/bin
export CMAKE_CXX_COMPILER_LAUNCHER=ccache

need_packages() {
  if ! grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then
    echo "This is not Debian 12, so nothing is installed for you. Install the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "As root, run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq || echo "Some package lists could not be updated; trying with those at hand." >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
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

# build TARGET...
build() {
  need_build_tools libinsighttoolkit5-dev libvtk9-dev libcli11-dev libnifti2-dev libisal-dev libstb-dev \
    fonts-dejavu-core zlib1g-dev libgtest-dev libgmock-dev
  quiet_cmake build -DDII_BUILD_VTK=ON
  grep -i 'slower' build/configure.log || true
  cmake --build build -j "$jobs" --target "$@"
}

# A virtual environment with the tools, and with the package built from this checkout.
prepare_python() {
  need_build_tools python3-dev python3-venv git xvfb xauth libgl1-mesa-dri libgl1 libglib2.0-0
  if ! cmp -s tools/requirements.txt build/venv/requirements.txt; then
    local python=/usr/bin/python3
    [[ -x $python ]] || python=python3
    "$python" -m venv build/venv
    "$venv/pip" install -q -r tools/requirements.txt
    cp tools/requirements.txt build/venv/
  fi
  rm -rf build/wheel
  "$venv/pip" wheel -q --no-deps --no-build-isolation --config-settings build-dir=build/python -w build/wheel .
  "$venv/pip" install -q --no-deps --force-reinstall build/wheel/*.whl
}
