# Built by pip, through pyproject.toml. It needs no ITK.
cmake_minimum_required(VERSION 3.18...3.25)
project(domain_informed LANGUAGES CXX)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# With the flags of the project's own build, a compiler cache serves the core to both.
include(../../cmake/Warnings.cmake)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  add_link_options(LINKER:--exclude-libs,ALL)
else()
  set(CMAKE_CXX_VISIBILITY_PRESET hidden)
endif()
add_subdirectory(../../src core)
if(SKBUILD_SABI_COMPONENT)
  set(abi STABLE_ABI)
endif()
nanobind_add_module(_core ${abi} NB_SUPPRESS_WARNINGS binding.cxx files_binding.cxx job_binding.cxx
  planning_binding.cxx run_binding.cxx)
target_link_libraries(_core PRIVATE dii-core Threads::Threads)
install(TARGETS _core LIBRARY DESTINATION domain_informed)

# nanobind is linked in. Highway, which a wheel may carry too, is under this project's own licence.
file(GLOB_RECURSE licence ${nanobind_DIR}/../../nanobind-*.dist-info/LICENSE)
install(FILES ${licence} DESTINATION ${SKBUILD_METADATA_DIR}/licenses/nanobind)
