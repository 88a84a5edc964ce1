add_executable(domain-informed-demo demo.cxx)
target_link_libraries(domain-informed-demo PRIVATE dii-png)

add_executable(paper-curves paper_curves.cxx)
target_link_libraries(paper-curves PRIVATE DomainInformedInterpolation)

if(DII_BUILD_VTK)
  find_package(VTK 9 REQUIRED COMPONENTS CommonCore FiltersCore IOImage IOXML RenderingAnnotation RenderingFreeType
    RenderingOpenGL2)
  add_executable(cortical-surface cortical_surface.cxx)
  target_link_libraries(cortical-surface PRIVATE vtkDomainInformed ${VTK_LIBRARIES})
  vtk_module_autoinit(TARGETS cortical-surface MODULES ${VTK_LIBRARIES})
endif()
