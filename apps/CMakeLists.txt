find_package(CLI11 REQUIRED)
find_package(ZLIB REQUIRED)
# Debian's NIFTIConfig.cmake names files that it does not ship.
find_path(NIFTI2_INCLUDE_DIR nifti2_io.h PATH_SUFFIXES nifti REQUIRED)
find_library(NIFTI2_LIBRARY nifti2 REQUIRED)
find_path(STB_INCLUDE_DIR stb_truetype.h PATH_SUFFIXES stb REQUIRED)
find_library(ISAL_LIBRARY isal)

# The preview's font is built into the programs.
find_file(DII_FONT DejaVuSans.ttf PATHS /usr/share/fonts PATH_SUFFIXES truetype/dejavu dejavu TTF DOC "A TrueType font" REQUIRED)
file(READ ${DII_FONT} font HEX)
string(REGEX REPLACE "(..)" "\\\\x\\1" font "${font}")
file(CONFIGURE OUTPUT font.h CONTENT "constexpr char Font[] = \"${font}\";\n" @ONLY)

# ITK's NIfTI module is left out on purpose: its symbols clash with libnifti2's.
find_package(ITK REQUIRED COMPONENTS ITKCommon ITKTransform ITKTransformFactory ITKIOTransformHDF5 ITKHDF5
  ITKMetaIO ITKNrrdIO)

# All that the command line and the Slicer module share.
add_library(dii-files STATIC
  io/byte_source.cxx io/gzip_writer.cxx io/image_file.cxx io/image_formats.cxx io/metaimage.cxx io/mgh.cxx io/nifti.cxx
  io/nrrd.cxx io/output_file.cxx io/png.cxx io/transform_source.cxx job/job.cxx)
target_include_directories(dii-files PUBLIC . PRIVATE ../include)
target_include_directories(dii-files SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR} ${NIFTI2_INCLUDE_DIR} ${STB_INCLUDE_DIR} ${ITK_INCLUDE_DIRS})
target_link_libraries(dii-files PUBLIC dii-core CLI11::CLI11 PRIVATE ${NIFTI2_LIBRARY} ZLIB::ZLIB ${ITK_LIBRARIES})
target_compile_definitions(dii-files INTERFACE DII_VERSION="${DomainInformedInterpolation_VERSION}")
if(ISAL_LIBRARY)
  set_source_files_properties(io/gzip_writer.cxx PROPERTIES COMPILE_DEFINITIONS DII_USE_ISAL)
  target_link_libraries(dii-files PRIVATE ${ISAL_LIBRARY})
else()
  message(WARNING "ISA-L (libisal-dev) was not found, so writing compressed files will be slower.")
endif()

add_executable(domain-informed-resample cli/main.cxx)
target_link_libraries(domain-informed-resample PRIVATE dii-files)
install(TARGETS domain-informed-resample)
