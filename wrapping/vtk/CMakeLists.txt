find_package(VTK 9 REQUIRED COMPONENTS CommonCore CommonDataModel CommonExecutionModel CommonTransforms)

add_library(vtkDomainInformed STATIC
  vtkDomainInformedAdaptors.cxx vtkDomainInformedProbeFilter.cxx vtkDomainInformedResample.cxx)
add_library(DomainInformedInterpolation::VTK ALIAS vtkDomainInformed)
set_target_properties(vtkDomainInformed PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME VTK)
target_include_directories(vtkDomainInformed PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
target_link_libraries(vtkDomainInformed PUBLIC dii-core VTK::CommonExecutionModel VTK::CommonTransforms)

install(TARGETS vtkDomainInformed EXPORT VTKTargets INCLUDES DESTINATION ${headers})
install(EXPORT VTKTargets NAMESPACE DomainInformedInterpolation::
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/DomainInformedInterpolation)
install(FILES vtkDomainInformedAlgorithm.h vtkDomainInformedProbeFilter.h vtkDomainInformedResample.h
  DESTINATION ${headers})
