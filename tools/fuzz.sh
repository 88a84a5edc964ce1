#!/usr/bin/env bash
# fuzz.sh SECONDS: runs libFuzzer on each of the project's own parsers. Run by ./run fuzz.
set -euo pipefail

mkdir -p build/fuzz
build/venv/bin/python test/fuzz/seeds.py build/fuzz
clang++ -std=c++17 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined,float-cast-overflow -fno-sanitize-recover=all \
  -Isrc -Iapps -isystem /usr/include/ITK-5.2 test/fuzz/fuzz_parsers.cxx \
  apps/io/{byte_source,gzip_writer,image_file,image_formats,metaimage,mgh,nifti,nrrd}.cxx src/dii/{base,image,transforms}/*.cxx src/dii/domain/labels.cxx \
  src/dii/regions/{names,table}.cxx \
  -lITKniftiio-5.2 -lITKNrrdIO-5.2 -lITKMetaIO-5.2 -lz -o build/fuzz/fuzz-parsers

cd build/fuzz
# NrrdIO loses its own list of things to free when it refuses a header that gives the kinds before the dimension.
echo leak:itk_airArrayNew >known-leaks
export LSAN_OPTIONS=suppressions=known-leaks:print_suppressions=0
printf '%s\n' transform nifti mgh group spm names motion warp nrrd mha |
  xargs -P "$(nproc)" -I{} env PARSER={} ./fuzz-parsers {} -max_total_time="$1" -max_len=4096 -verbosity=0 -print_final_stats=1
