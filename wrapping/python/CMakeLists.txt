# Built by pip, through pyproject.toml. It needs no ITK.
cmake_minimum_required(VERSION 3.18...3.25)
project(domain_informed LANGUAGES CXX)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

set(CMAKE_CXX_VISIBILITY_PRESET hidden)
add_subdirectory(../../src core)
nanobind_add_module(_core NB_SUPPRESS_WARNINGS binding.cxx files_binding.cxx)
target_link_libraries(_core PRIVATE dii-core Threads::Threads)
install(TARGETS _core LIBRARY DESTINATION domain_informed)
