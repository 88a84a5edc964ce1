# The build against an installed ITK: the library, the tools, and a package for find_package.
include(CMakePackageConfigHelpers)
include(CMakeDependentOption)
include(GNUInstallDirs)

option(DII_BUILD_TOOLS "Build the command line, the Slicer module and the examples" ON)
cmake_dependent_option(DII_BUILD_COMMAND_LINE "Among the tools, build the command line" ON DII_BUILD_TOOLS OFF)
option(DII_BUILD_VTK "Build the VTK filters" OFF)
option(BUILD_TESTING "Build the tests and benchmarks" ON)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(${CMAKE_CURRENT_LIST_DIR}/Warnings.cmake)

add_subdirectory(src)

if(NOT DII_CORE_ONLY)
  set(DII_ITK_COMPONENTS ITKCommon ITKImageFunction ITKImageGrid ITKTransform)
  set(headers ${CMAKE_INSTALL_INCLUDEDIR}/DomainInformedInterpolation)
  find_package(ITK REQUIRED COMPONENTS ${DII_ITK_COMPONENTS})

  add_library(DomainInformedInterpolation INTERFACE)
  add_library(DomainInformedInterpolation::DomainInformedInterpolation ALIAS DomainInformedInterpolation)
  target_include_directories(DomainInformedInterpolation INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_include_directories(DomainInformedInterpolation SYSTEM INTERFACE "$<BUILD_INTERFACE:${ITK_INCLUDE_DIRS}>")
  target_link_libraries(DomainInformedInterpolation INTERFACE dii-core "$<BUILD_INTERFACE:${ITK_LIBRARIES}>")

  install(TARGETS DomainInformedInterpolation dii-core EXPORT Targets INCLUDES DESTINATION ${headers})
  install(DIRECTORY include/ DESTINATION ${headers})
  install_core_headers(${headers})

  if(DII_BUILD_VTK)
    add_subdirectory(wrapping/vtk)
  endif()
  if(DII_BUILD_TOOLS)
    add_subdirectory(apps)
    add_subdirectory(wrapping/slicer/DomainInformedResample)
    add_subdirectory(examples)
  endif()

  set(package ${CMAKE_INSTALL_LIBDIR}/cmake/DomainInformedInterpolation)
  configure_package_config_file(cmake/Config.cmake.in DomainInformedInterpolationConfig.cmake
    INSTALL_DESTINATION ${package})
  write_basic_package_version_file(DomainInformedInterpolationConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
  install(EXPORT Targets NAMESPACE DomainInformedInterpolation:: DESTINATION ${package})
  install(FILES
    ${PROJECT_BINARY_DIR}/DomainInformedInterpolationConfig.cmake
    ${PROJECT_BINARY_DIR}/DomainInformedInterpolationConfigVersion.cmake
    DESTINATION ${package})
endif()

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(test)
endif()
