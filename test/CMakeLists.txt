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

find_package(Threads REQUIRED)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set(quick -O1) # these compile far sooner, and ITK's templates most of all
  set(quickest -O0)
endif()

function(add_google_test name library)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE ${library} GTest::gmock GTest::gtest_main Threads::Threads)
  target_compile_options(${name} PRIVATE ${quick})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${DII_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 5)
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
endfunction()

file(GLOB core_tests CONFIGURE_DEPENDS core/*.cxx)
add_google_test(core-tests dii-core ${core_tests})
get_source_file_property(highway ../src/dii/kernels/blocks.cxx DIRECTORY ../src COMPILE_DEFINITIONS)
if(highway)
  set_source_files_properties(core/fast_path_test.cxx core/krige_test.cxx PROPERTIES COMPILE_DEFINITIONS ${highway})
  target_include_directories(core-tests SYSTEM PRIVATE ${DII_HIGHWAY_HEADERS})
endif()
if(DII_CORE_ONLY)
  return()
endif()

add_google_test(itk-tests DomainInformedInterpolation ${itk_tests})
target_compile_options(itk-tests PRIVATE ${quickest})

if(DII_BUILD_VTK)
  find_package(VTK 9 REQUIRED COMPONENTS CommonCore CommonExecutionModel CommonTransforms ImagingCore)
  add_google_test(vtk-tests "vtkDomainInformed;VTK::ImagingCore" vtk/vtk_test.cxx)

  if(DII_BUILD_COMMAND_LINE)
    find_package(CLI11 REQUIRED)
    add_executable(run-pipeline front_ends/pipeline.cxx)
    target_link_libraries(run-pipeline PRIVATE DomainInformedInterpolation vtkDomainInformed dii-files CLI11::CLI11)
    target_compile_options(run-pipeline PRIVATE ${quickest})
  endif()
endif()

if(DII_BUILD_TOOLS)
  add_executable(dii-benchmark benchmark/benchmark.cxx)
  target_link_libraries(dii-benchmark PRIVATE DomainInformedInterpolation dii-files)
endif()
