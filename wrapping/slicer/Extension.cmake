# The extension, for a Slicer build tree. The project's normal build makes the same module without one.
# It is included at the top of a project, where Slicer's packaging expects its variables.

set(EXTENSION_CONTRIBUTORS "The DomainInformedInterpolation maintainers")
set(EXTENSION_DESCRIPTION "Resamples a coarse image, such as fMRI, PET or perfusion, with the help of fine tissue maps or a segmentation, so that values stay on their side of a boundary.")
set(EXTENSION_DEPENDS "NA")
set(EXTENSION_LICENSE_FILE ${CMAKE_CURRENT_LIST_DIR}/../../LICENSE)
set(EXTENSION_README_FILE ${CMAKE_CURRENT_LIST_DIR}/../../docs/slicer.md)

find_package(Slicer REQUIRED)
include(${Slicer_USE_FILE})

# Slicer ships neither, and a module that linked the build machine's would not start on a user's. A static Highway
# can be turned on.
option(DII_USE_HIGHWAY "Use vector instructions through Highway, if it is found" OFF)
option(DII_USE_ISAL "Compress with ISA-L, if it is found" OFF)

# Only what the module links is built, and none of it is installed.
add_subdirectory(${CMAKE_CURRENT_LIST_DIR}/../../src core EXCLUDE_FROM_ALL)
add_subdirectory(${CMAKE_CURRENT_LIST_DIR}/../../apps apps EXCLUDE_FROM_ALL)
add_subdirectory(${CMAKE_CURRENT_LIST_DIR}/DomainInformedResample DomainInformedResample)

include(${Slicer_EXTENSION_GENERATE_CONFIG})
include(${Slicer_EXTENSION_CPACK})
