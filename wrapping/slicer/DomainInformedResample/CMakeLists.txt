# An executable only. Slicer would hand a shared library addresses of nodes instead of files.
set(module DomainInformedResample)
dii_embed(${CMAKE_CURRENT_SOURCE_DIR}/${module}.xml Descriptor descriptor.h)

add_executable(${module} ${module}.cxx)
target_include_directories(${module} SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(${module} PRIVATE dii-files)
add_custom_command(TARGET ${module} POST_BUILD
  COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/${module}.xml $<TARGET_FILE_DIR:${module}>)

if(Slicer_FOUND)
  set_target_properties(${module} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${Slicer_CLIMODULES_BIN_DIR})
  set(destination DESTINATION ${Slicer_INSTALL_CLIMODULES_BIN_DIR} COMPONENT RuntimeLibraries)
else()
  set(destination DESTINATION ${CMAKE_INSTALL_BINDIR} COMPONENT Programs)
endif()
install(TARGETS ${module} RUNTIME ${destination})
install(FILES ${module}.xml ${destination})
