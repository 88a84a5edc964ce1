#!/usr/bin/env bash
# export-for-itk-wheel.sh FOLDER: a copy of the sources from which ITKPythonPackage makes the itk-* wheel.
set -euo pipefail

mkdir "$1"
folder=$(realpath "$1")
cd "$(dirname "$0")/.."
cp -r CMakeLists.txt itk-module.cmake LICENSE docs include src wrapping "$folder"
cp wrapping/itk/pyproject.toml "$folder"
