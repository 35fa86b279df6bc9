# Each c/NAME_test.c is a cmocka program. The demo builds without cmocka; the tests do not pass without it.
pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
file(GLOB programs CONFIGURE_DEPENDS c/*_test.c)
foreach(source ${programs})
  get_filename_component(name ${source} NAME_WE)
  if(CMOCKA_FOUND)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE plume_library PkgConfig::CMOCKA)
  endif()
  add_test(NAME ${name} COMMAND ${name})
endforeach()

if(CMOCKA_FOUND)
  target_link_options(allocation_test PRIVATE LINKER:--wrap=calloc,--wrap=malloc,--wrap=realloc)
  target_link_options(parallel_test PRIVATE LINKER:--wrap=pthread_create)
endif()

# Each spec/LAYER/NAME_spec.lua is run by busted inside the built program.
file(GLOB_RECURSE specs CONFIGURE_DEPENDS spec/*_spec.lua)
if(PLUME_SANITIZE)
  # A stock Lua cannot load a sanitized module.
  list(FILTER specs EXCLUDE REGEX "/install_spec.lua$")
endif()
foreach(source ${specs})
  get_filename_component(name ${source} NAME_WE)
  add_test(NAME ${name} COMMAND plume tests/run.lua ${source} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900)
endforeach()

# Runs every test from fresh counters, and reports the lines of src/ that none reaches. Threads that race for a
# counter can leave it negative, which gcovr would refuse.
if(PLUME_COVERAGE)
  find_program(GCOVR gcovr REQUIRED)
  add_custom_target(coverage VERBATIM USES_TERMINAL WORKING_DIRECTORY ${PROJECT_BINARY_DIR}
    COMMAND find . -name *.gcda -delete
    COMMAND ${CMAKE_CTEST_COMMAND} --output-on-failure
    COMMAND ${GCOVR} --root ${PROJECT_SOURCE_DIR} --filter ${PROJECT_SOURCE_DIR}/src --gcov-ignore-parse-errors
                     --txt --print-summary --html-details coverage/ .)
  get_directory_property(test_programs BUILDSYSTEM_TARGETS)
  list(REMOVE_ITEM test_programs coverage)
  add_dependencies(coverage plume plume_module ${test_programs})
endif()

# Each fuzz/NAME_fuzz.c is a libFuzzer target. fuzz/run builds and runs them.
if(PLUME_FUZZ)
  file(GLOB targets CONFIGURE_DEPENDS fuzz/*_fuzz.c)
  foreach(source ${targets})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE plume_library -fsanitize=fuzzer)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  endforeach()
endif()
