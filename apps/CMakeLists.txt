# All that the command line and the Slicer module share. It needs only ITK, since Slicer ships no more.
find_package(ITK REQUIRED COMPONENTS ITKCommon ITKTransform ITKTransformFactory ITKHDF5 ITKMetaIO ITKNIFTI ITKNrrdIO
  ITKZLIB)
set(DII_STATIC_LIBRARIES "" CACHE STRING "Static libraries that take the place of ITK's shared dependencies")
add_library(dii-files STATIC
  io/byte_source.cxx io/gzip_writer.cxx io/image_file.cxx io/image_formats.cxx io/metaimage.cxx io/mgh.cxx io/nifti.cxx
  io/nrrd.cxx io/transform_source.cxx io/file_job.cxx)
target_include_directories(dii-files PUBLIC . PRIVATE ../include)
target_include_directories(dii-files SYSTEM PRIVATE ${ITK_INCLUDE_DIRS})
target_link_libraries(dii-files PUBLIC dii-core PRIVATE ${DII_STATIC_LIBRARIES} ${ITK_LIBRARIES})
target_compile_definitions(dii-files INTERFACE DII_VERSION="${DomainInformedInterpolation_VERSION}")
if(MSVC)
  target_sources(dii-files INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/utf8.manifest)
endif()

option(DII_USE_ISAL "Compress with ISA-L, if it is found" ON)
find_library(ISAL_LIBRARY isal)
if(DII_USE_ISAL AND ISAL_LIBRARY)
  find_path(ISAL_INCLUDE_DIR isa-l/igzip_lib.h REQUIRED)
  set_source_files_properties(io/gzip_writer.cxx PROPERTIES COMPILE_DEFINITIONS DII_USE_ISAL)
  target_include_directories(dii-files SYSTEM PRIVATE ${ISAL_INCLUDE_DIR})
  target_link_libraries(dii-files PRIVATE ${ISAL_LIBRARY})
elseif(DII_USE_ISAL)
  message(WARNING "ISA-L (libisal-dev) was not found, so writing compressed files will be slower.")
endif()

if(Slicer_FOUND)
  return()
endif()

# The preview's encoder, with its font built in.
include(../cmake/Embed.cmake)
find_path(STB_INCLUDE_DIR stb_truetype.h PATH_SUFFIXES stb REQUIRED)
find_file(DII_FONT NAMES DejaVuSans.ttf Arial.ttf DOC "A TrueType font" REQUIRED
  PATHS /usr/share/fonts /System/Library/Fonts $ENV{WINDIR}/Fonts PATH_SUFFIXES truetype/dejavu dejavu TTF Supplemental)
dii_embed(${DII_FONT} Font font.h)
add_library(dii-png STATIC io/png.cxx)
target_include_directories(dii-png SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR} ${STB_INCLUDE_DIR})
target_link_libraries(dii-png PUBLIC dii-files)

if(DII_BUILD_COMMAND_LINE)
  find_package(CLI11 REQUIRED)
  find_package(nlohmann_json 3.9 REQUIRED)
  add_executable(domain-informed-resample cli/main.cxx cli/sidecar_json.cxx)
  target_link_libraries(domain-informed-resample PRIVATE dii-png CLI11::CLI11 nlohmann_json::nlohmann_json)
  install(TARGETS domain-informed-resample COMPONENT Programs)
endif()
