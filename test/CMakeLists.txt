set(itk_tests itk/itkFilterGTest.cxx itk/itkInterpolatorGTest.cxx)

if(itk-module) # within ITK's module system
  if(NOT ITK_SOURCE_DIR AND NOT "ITKGoogleTest" IN_LIST ITK_MODULES_ENABLED)
    message(WARNING "This ITK was built without ITKGoogleTest, so the module's C++ tests are not built.")
    return()
  endif()
  itk_module_test()
  CreateGoogleTestDriver(${itk-module} "${${itk-module}-Test_LIBRARIES}" "${itk_tests}")
  return()
endif()

find_package(GTest CONFIG REQUIRED)

function(add_google_test name library)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE ${library} GTest::gmock GTest::gtest_main)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${name} PRIVATE -O1) # ITK's templates compile far sooner
  endif()
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
endfunction()

add_google_test(core-tests dii-core core/dili_test.cxx core/fast_path_test.cxx core/geometry_test.cxx
  core/maps_test.cxx core/missing_test.cxx core/unmix_test.cxx)
get_source_file_property(highway ../src/dii/fast/kernels.cxx DIRECTORY ../src COMPILE_DEFINITIONS)
if(highway)
  set_source_files_properties(core/fast_path_test.cxx PROPERTIES COMPILE_DEFINITIONS ${highway})
endif()
if(DII_CORE_ONLY)
  return()
endif()

add_google_test(itk-tests DomainInformedInterpolation ${itk_tests})

if(DII_BUILD_VTK)
  find_package(VTK 9 REQUIRED COMPONENTS CommonCore CommonExecutionModel CommonTransforms ImagingCore)
  add_google_test(vtk-tests "vtkDomainInformed;VTK::ImagingCore" vtk/vtk_test.cxx)

  find_package(benchmark CONFIG QUIET)
  if(DII_BUILD_TOOLS AND benchmark_FOUND)
    add_executable(dii-benchmark benchmark/benchmark.cxx)
    target_link_libraries(dii-benchmark PRIVATE DomainInformedInterpolation dii-files VTK::ImagingCore benchmark::benchmark)
  endif()
endif()
