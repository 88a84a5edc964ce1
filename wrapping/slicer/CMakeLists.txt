# Configuring this folder makes the same extension as configuring the root with Slicer_DIR.
cmake_minimum_required(VERSION 3.18...3.28)
project(DomainInformedInterpolation VERSION 0.2.0 LANGUAGES C CXX)

include(Extension.cmake)
