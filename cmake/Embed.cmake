# Writes <header>, in the current build folder, with the bytes of <file> as the array <name>. It is no string, since
# MSVC limits those to 64 kB.
function(dii_embed file name header)
  file(READ ${file} bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  file(CONFIGURE OUTPUT ${header} CONTENT "constexpr unsigned char ${name}[] = { ${bytes} };\n" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endfunction()
