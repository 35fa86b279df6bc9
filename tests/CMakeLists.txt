pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# Each c/NAME_test.c is a cmocka program.
file(GLOB programs CONFIGURE_DEPENDS c/*_test.c)
foreach(source ${programs})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE plume_library PkgConfig::CMOCKA)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

# Each spec/NAME_spec.lua is run by busted inside the built program.
file(GLOB specs CONFIGURE_DEPENDS spec/*_spec.lua)
foreach(source ${specs})
  get_filename_component(name ${source} NAME_WE)
  add_test(NAME ${name} COMMAND plume tests/run.lua ${source} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "PLUME_PROGRAM=$<TARGET_FILE:plume>")
endforeach()
