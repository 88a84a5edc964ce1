# ITK before 5.4 has CastXML parse the headers as C++11 or 14, whatever CMAKE_CXX_STANDARD is.
# CastXML also takes over GCC's macros, one of which promises a sized delete that it lacks.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(unsized -fno-sized-deallocation)
endif()
foreach(kind STANDARD EXTENSION)
  foreach(year 11 14)
    set(CMAKE_CXX${year}_${kind}_COMPILE_OPTION "${CMAKE_CXX17_${kind}_COMPILE_OPTION} ${unsized}")
  endforeach()
endforeach()

itk_wrap_module(DomainInformedInterpolation)
set(WRAPPER_SUBMODULE_ORDER itkDomainInformedInterpolationEnums itkDomainInformedReport
  itkSubdomainInterpolateImageFunction)
itk_auto_load_submodules()
itk_end_wrap_module()
