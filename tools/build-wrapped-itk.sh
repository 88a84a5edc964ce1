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
  sed -zi "s/set(WRAPPER_SUBMODULE_ORDER[^)]*)//; s/\nitk_auto_load_submodules/\nset(WRAPPER_SUBMODULE_ORDER $*)&/" \
    "$folder/CMakeLists.txt"
}

patch_source() {
  # NumPy 1.24 has no np.bool.
  sed -i 's/np\.bool\b/np.bool_/' Wrapping/Generators/Python/itk/support/types.py
  # The module is wrapped for scalar pixels, so ITK need not be for any others.
  local other='Image< *(itk::|std::|signed int|unsigned int|unsigned long)'
  sed -i "s/^  itk_wrap_one_type(.*WRAPPER_SWIG_NAME}.{name}.*/  if(NOT \"\${WRAPPER_CLASS}<\${types}\" MATCHES \"$other\")\n&/
    s/^  itk_wrap_template_all_generators(\".{name}.*/&\n  endif()/" Wrapping/TypedefMacros.cmake
  # These libraries have hundreds of small files. All but a few that clash can be compiled together, if VNL knows
  # complex numbers from the start.
  cat >>CMakeLists.txt <<'CMAKE'
foreach(library itkvnl itkvnl_algo ITKStatistics)
  get_target_property(sources ${library} SOURCES)
  get_target_property(folder ${library} SOURCE_DIR)
  list(FILTER sources INCLUDE REGEX "rational|bignum|decnum|brent|powell|conjugate_gradient")
  list(TRANSFORM sources PREPEND ${folder}/ REGEX "^[^/]")
  set_property(SOURCE ${sources} TARGET_DIRECTORY ${library} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
  set_target_properties(${library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 40)
endforeach()
target_compile_options(itkvnl PRIVATE -include vnl/vnl_complex.h)
CMAKE
  wrap_only Core/Common itk{FixedArray,Vector,CovariantVector,Point} stdcomplex vnl_{matrix_fixed,vector_ref,matrix,vector} \
    ITKCommonBase itk{Size,Offset,Array,Index,ContinuousIndex,Matrix,VectorContainer,VariableLengthVector,ImageRegion} \
    itk{Image,VectorImage,ImageSource{Common,},ImageToImageFilter{Common,A,B},FunctionBase,OptimizerParameters} \
    itkImageDuplicator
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
  -DITK_WRAP_{unsigned_char,signed_short,rgb_unsigned_char,rgba_unsigned_char,complex_float}=OFF \
  -DITK_WRAP_covariant_vector_float=OFF -DITK_WRAP_VECTOR_COMPONENTS="2;3"

build_matching() {
  ninja -C tree -t targets all | cut -d: -f1 | grep -E "$1" | grep -v '^ITKMeshPython$' | sort -u |
    xargs ninja -C tree -j "$(nproc)"
}

build_matching '^ITK(ImageGrid|PyBase|BridgeNumPy|PyUtils)Swig$'
build_matching '^lib/lib[^/]*\.a$'
build_matching '^(copy_python_files|ITK[A-Za-z]*Python)$'
touch finished
