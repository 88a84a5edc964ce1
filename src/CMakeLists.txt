# The core. ITK's module system expects a library with the module's name; the other builds call it dii-core.
if(itk-module)
  set(core ${itk-module})
else()
  set(core dii-core)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS dii/*.cxx)
add_library(${core} STATIC ${sources})
target_compile_features(${core} PUBLIC cxx_std_17)
target_include_directories(${core} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
set_target_properties(${core} PROPERTIES POSITION_INDEPENDENT_CODE ON)

option(DII_UNITY_BUILD "Compile each folder as one unit, which suits a build that is made only once" OFF)
set_target_properties(${core} PROPERTIES UNITY_BUILD ${DII_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
set(vector_sources dii/kernels/blocks.cxx dii/kernels/dense.cxx dii/domain/look_up.cxx dii/methods/dili/kernels.cxx)
foreach(source ${sources})
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(folder ${folder} NAME)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()
set_source_files_properties(${vector_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Python's build does not run the root's file.
file(STRINGS ${CMAKE_CURRENT_SOURCE_DIR}/../CMakeLists.txt version REGEX "^project")
string(REGEX MATCH "[0-9]+[.][0-9.]+" version "${version}")
set_source_files_properties(dii/formats/report.cxx PROPERTIES COMPILE_DEFINITIONS DII_VERSION="${version}")

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # The first lets loops with comparisons vectorise, and changes no result.
  target_compile_options(${core} PRIVATE -fno-trapping-math $<$<PLATFORM_ID:Linux>:-fno-semantic-interposition>)
endif()
if(MSVC)
  target_compile_options(${core} PUBLIC /bigobj /utf-8)
elseif(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_PROCESSOR MATCHES "AMD64|x86_64")
  # GCC there spills AVX vectors to a stack that it has not aligned for them.
  target_compile_options(${core} PRIVATE -Wa,-muse-unaligned-vector-move)
  # It also relies on the registers that its copy of a template leaves alone, though the linker may keep another copy.
  target_compile_options(${core} PUBLIC -fno-ipa-ra)
endif()

option(DII_USE_HIGHWAY "Use vector instructions through Highway, if it is found" ON)
if(DII_USE_HIGHWAY)
  find_package(hwy 1.0 CONFIG QUIET)
endif()
if(DII_USE_HIGHWAY AND hwy_FOUND)
  get_target_property(highway_headers hwy::hwy INTERFACE_INCLUDE_DIRECTORIES)
  set_source_files_properties(${vector_sources} PROPERTIES COMPILE_DEFINITIONS DII_USE_HIGHWAY)
  # By its path, so that projects which use this one need not find Highway.
  get_target_property(highway hwy::hwy LOCATION)
  target_include_directories(${core} SYSTEM PRIVATE ${highway_headers})
  get_target_property(highway_import hwy::hwy IMPORTED_IMPLIB_RELEASE) # of a DLL
  get_target_property(highway_definitions hwy::hwy INTERFACE_COMPILE_DEFINITIONS)
  if(highway_import)
    set(highway ${highway_import})
  endif()
  if(highway_definitions)
    target_compile_definitions(${core} PRIVATE ${highway_definitions})
  endif()
  target_link_libraries(${core} LINK_PUBLIC ${highway})
  set(DII_HIGHWAY_HEADERS ${highway_headers} CACHE INTERNAL "For the tests")
elseif(DII_USE_HIGHWAY)
  message(WARNING "Building without Highway (libhwy-dev): results are the same, but it will be slower.")
endif()

# The ITK and VTK classes include these. The rest of the core is reached only through them.
function(install_core_headers destination)
  foreach(header base/error base/host base/packing base/reporter options/settings options/table
      image/cell image/geometry image/grid image/transform image/value_kind image/view
      methods/dili/weights methods/verdict regions/table plan/request formats/lent
      pipeline/compose pipeline/job pipeline/pipeline)
    get_filename_component(folder dii/${header} DIRECTORY)
    install(FILES ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/dii/${header}.h DESTINATION ${destination}/${folder} ${ARGN})
  endforeach()
endfunction()

if(itk-module)
  itk_module_link_dependencies()
  itk_module_target(${core})
  install_core_headers(${${itk-module}_INSTALL_INCLUDE_DIR} COMPONENT Development)
endif()
