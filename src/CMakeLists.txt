# The core. ITK's module system expects a library with the module's name; the other builds call it dii-core.
if(itk-module)
  set(core ${itk-module})
else()
  set(core dii-core)
endif()

add_library(${core} STATIC
  dii/methods/dili/aligned_path.cxx dii/methods/dili/dili.cxx dii/domain/domain.cxx dii/domain/fractions.cxx dii/image/gaps.cxx dii/fast/block_path.cxx
  dii/image/geometry.cxx dii/fast/kernels.cxx dii/domain/labels.cxx dii/image/padding.cxx dii/domain/map_inspection.cxx dii/domain/map_stack.cxx
  dii/base/memory.cxx dii/methods/method.cxx dii/resampler.cxx dii/plan.cxx dii/methods/parameters.cxx dii/image/spline.cxx
  dii/fast/tile_path.cxx dii/methods/unmix/fit.cxx dii/image/view.cxx
  dii/image/grid.cxx dii/image/transform.cxx dii/domain/regridding.cxx dii/domain/varying_spans.cxx)
target_compile_features(${core} PUBLIC cxx_std_17)
target_include_directories(${core} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
set_target_properties(${core} PROPERTIES POSITION_INDEPENDENT_CODE ON)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # The first lets loops with comparisons vectorise, and changes no result.
  target_compile_options(${core} PRIVATE -fno-trapping-math -fno-semantic-interposition)
endif()

option(DII_USE_HIGHWAY "Use vector instructions through Highway, if it is found" ON)
if(DII_USE_HIGHWAY)
  find_package(hwy 1.0 CONFIG QUIET)
endif()
if(DII_USE_HIGHWAY AND hwy_FOUND)
  set_source_files_properties(dii/fast/kernels.cxx PROPERTIES COMPILE_DEFINITIONS DII_USE_HIGHWAY)
  # By its path, so that projects which use this one need not find Highway.
  get_target_property(highway hwy::hwy LOCATION)
  get_target_property(highway_headers hwy::hwy INTERFACE_INCLUDE_DIRECTORIES)
  target_include_directories(${core} SYSTEM PRIVATE ${highway_headers})
  target_link_libraries(${core} LINK_PUBLIC ${highway})
else()
  message(WARNING "Building without Highway (libhwy-dev): results are the same, but it will be slower.")
endif()

if(itk-module)
  itk_module_link_dependencies()
  itk_module_target(${core})
  install(DIRECTORY dii DESTINATION ${${itk-module}_INSTALL_INCLUDE_DIR} COMPONENT Development
    FILES_MATCHING PATTERN *.h)
endif()
