cmake_minimum_required(VERSION 3.18...3.25)
# C is enabled because ITK's search for HDF5 needs it.
project(DomainInformedInterpolation VERSION 0.2.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(DomainInformedInterpolation_LIBRARIES DomainInformedInterpolation)
set(DomainInformedInterpolation_INCLUDE_DIRS ${CMAKE_CURRENT_SOURCE_DIR}/src)

if(ITK_SOURCE_DIR) # a remote module inside ITK's tree
  itk_module_impl()
  return()
endif()

if(Slicer_DIR) # Slicer's catalogue configures the root of an extension's repository
  # Its checker reads these from this file's text, so they are written out.
  set(EXTENSION_HOMEPAGE "https://example.org/DomainInformedInterpolation")
  set(EXTENSION_ICONURL "https://example.org/DomainInformedInterpolation/raw/main/wrapping/slicer/DomainInformedInterpolation.png")
  set(EXTENSION_SCREENSHOTURLS "https://example.org/DomainInformedInterpolation/raw/main/docs/images/real-scan.png")
  include(wrapping/slicer/Extension.cmake)
  return()
endif()

option(DII_CORE_ONLY "Build the core and its tests, with no ITK" OFF)
if(NOT DII_CORE_ONLY)
  find_package(ITK REQUIRED COMPONENTS ITKCommon)
endif()

if(EXISTS "${ITK_CMAKE_DIR}/ITKModuleExternal.cmake") # an external module of an ITK build tree
  list(APPEND CMAKE_MODULE_PATH ${ITK_CMAKE_DIR})
  include(ITKModuleExternal)
else() # an installed ITK, such as Debian's
  include(cmake/Standalone.cmake)
endif()
