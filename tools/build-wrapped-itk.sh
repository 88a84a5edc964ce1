#!/usr/bin/env bash
# Builds a small ITK with Python wrapping from Debian's source package: build-wrapped-itk.sh FOLDER
# Debian's binary packages have no wrapping. The build tree ends up in FOLDER/tree, and an
# interrupted run carries on where it stopped.
set -euo pipefail

tools=$(realpath "$(dirname "$0")")
mkdir -p "$1"
cd "$1"
[ ! -e finished ] || exit 0

# wrap_only MODULE CLASS...: every wrapped class costs seconds, and the tests need few.
wrap_only() {
  local folder=Modules/$1/wrapping file
  shift
  for file in "$folder"/*.wrap; do
    [[ " $* " == *" $(basename "$file" .wrap) "* ]] || rm "$file"
  done
  grep -qF "ORDER $*)" "$folder/CMakeLists.txt" ||
    sed -i "s/^itk_auto_load_submodules/set(WRAPPER_SUBMODULE_ORDER $*)\n &/" "$folder/CMakeLists.txt"
}

patch_source() {
  # NumPy 1.24 has no np.bool.
  sed -i 's/np\.bool\b/np.bool_/' Wrapping/Generators/Python/itk/support/types.py
  rm -f Modules/Core/Common/wrapping/itk{[!N]*Operator,{Extract,Import,PointSetTo,Streaming}ImageFilter}.wrap
  wrap_only Core/ImageFunction itkImageFunctionBase itk{Interpolate,Extrapolate,BSplineInterpolate}ImageFunction
  wrap_only Core/Transform itk{,MatrixOffset}TransformBase itk{Affine,Translation}Transform
  wrap_only Filtering/ImageFilterBase itkBoxImageFilter
  wrap_only Filtering/ImageGrid itkResampleImageFilter
  wrap_only Numerics/Statistics itkSample
}

"$tools/debian-source.sh" insighttoolkit5 source
if [ ! -e patched ]; then
  (cd source && patch_source)
  touch patched
fi

# -O0 and few pixel types save more time. ITKCommon's wrapping needs ITKMesh enabled.
cmake -GNinja -S source -B tree -Wno-dev -DCMAKE_BUILD_TYPE=MinSizeRel \
  -DCMAKE_{C,CXX}_FLAGS_MINSIZEREL="-O0 -DNDEBUG" -DBUILD_{TESTING,EXAMPLES}=OFF \
  -DITK_FORBID_DOWNLOADS=ON -DITK_BUILD_DEFAULT_MODULES=OFF -DITKGroup_Core=OFF \
  -DModule_ITK{ImageGrid,BridgeNumPy,Mesh}=ON -DITK_WRAP_PYTHON=ON \
  -DPython3_EXECUTABLE=/usr/bin/python3 -DITK_USE_SYSTEM_{SWIG,CASTXML}=ON -DITK_WRAP_IMAGE_DIMS="2;3" \
  -DITK_WRAP_{unsigned_char,signed_short,rgb_unsigned_char,rgba_unsigned_char,complex_float}=OFF

build_matching() {
  ninja -C tree -t targets all | cut -d: -f1 | grep -E "$1" | grep -v '^ITKMeshPython$' | sort -u |
    xargs ninja -C tree -j "$(nproc)"
}

build_matching '^ITK(ImageGrid|PyBase|BridgeNumPy|PyUtils)Swig$'
build_matching '^lib/lib[^/]*\.a$'
build_matching '^(copy_python_files|ITK[A-Za-z]*Python)$'
touch finished
