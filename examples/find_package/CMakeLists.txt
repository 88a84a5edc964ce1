# A project of its own, which uses the installed module.
cmake_minimum_required(VERSION 3.18)
project(StepEdge LANGUAGES CXX)

find_package(DomainInformedInterpolation REQUIRED)

add_executable(step-edge step_edge.cxx)
target_link_libraries(step-edge PRIVATE DomainInformedInterpolation::DomainInformedInterpolation)
