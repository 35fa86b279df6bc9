cmake_minimum_required(VERSION 3.20)
project(plume VERSION 0.3.0 LANGUAGES C
        DESCRIPTION "Workbench for 3-D Gaussian random fields with spatially varying anisotropy")

option(PLUME_WERROR "Treat the compiler's warnings as errors" OFF)
option(PLUME_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(PLUME_COVERAGE "Count the lines that are run, for the target `coverage`" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE PLUME_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes $<$<BOOL:${PLUME_WERROR}>:-Werror>)
add_compile_options(-fno-math-errno) # so that loops with square roots are vectorised
if(PLUME_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g)
  add_link_options(-fsanitize=address,undefined)
endif()
if(PLUME_COVERAGE)
  # Atomic counters, which OpenMP would bring, make the inner loops many times slower.
  add_compile_options(--coverage -fprofile-update=single)
  add_link_options(--coverage)
endif()

find_package(OpenMP REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Lua 5.4 EXACT REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET nlopt netcdf proj cairo geos libxml-2.0 icu-uc icu-i18n)

# The target PkgConfig::<module>, for a library that has a .pc file only on some systems. Without one, its header is
# sought, also in a folder of the library's name, and then the first of the libraries that follow.
function(find_c_library module header)
  pkg_check_modules(${module} QUIET IMPORTED_TARGET ${module})
  if(NOT ${module}_FOUND)
    find_path(${module}_INCLUDE ${header} PATH_SUFFIXES ${ARGN} REQUIRED)
    find_library(${module}_LIBRARY NAMES ${ARGN} REQUIRED)
    add_library(PkgConfig::${module} INTERFACE IMPORTED)
    target_include_directories(PkgConfig::${module} INTERFACE ${${module}_INCLUDE})
    target_link_libraries(PkgConfig::${module} INTERFACE ${${module}_LIBRARY})
  endif()
endfunction()
find_c_library(openblas cblas.h openblas)
find_c_library(lapacke lapacke.h lapacke openblas)
find_c_library(udunits udunits2.h udunits2)
find_c_library(readline readline/readline.h readline)
find_path(CHOLMOD_INCLUDE cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)
pkg_check_modules(TIFF REQUIRED IMPORTED_TARGET libtiff-4>=4.5)
find_path(GEOTIFF_INCLUDE geotiffio.h PATH_SUFFIXES geotiff libgeotiff REQUIRED)
find_library(GEOTIFF_LIBRARY geotiff REQUIRED)

# The C files of the named layers under src/.
function(layer_sources result)
  list(TRANSFORM ARGN REPLACE "(.+)" "src/\\1/*.c" OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

# The plain C library, which knows nothing of Lua or of terminals.
layer_sources(sources core sparse spde infer mission io draw)
add_library(plume_library STATIC ${sources})
target_include_directories(plume_library PUBLIC src)
target_include_directories(plume_library SYSTEM PRIVATE ${CHOLMOD_INCLUDE} ${GEOTIFF_INCLUDE})
target_link_libraries(plume_library PUBLIC ${CHOLMOD_LIBRARY} ${CSV_LIBRARY} PkgConfig::openblas
                                           PkgConfig::lapacke PkgConfig::LIBRARIES PkgConfig::udunits
                                           ${GEOTIFF_LIBRARY} PkgConfig::TIFF OpenMP::OpenMP_C Threads::Threads m)

layer_sources(sources bind)
add_library(plume_bind OBJECT ${sources})
target_include_directories(plume_bind SYSTEM PUBLIC ${LUA_INCLUDE_DIR})
target_link_libraries(plume_bind PUBLIC plume_library)

layer_sources(sources repl)
add_executable(plume src/main.c ${sources})
target_link_libraries(plume PRIVATE plume_bind ${LUA_LIBRARIES} PkgConfig::readline)

# All headers in one translation unit, so that no name can mean two things.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src src/*.h)
list(TRANSFORM headers REPLACE "(.+)" "#include \"\\1\"\n")
list(JOIN headers "" headers)
file(CONFIGURE OUTPUT all_headers.c CONTENT "${headers}")
add_library(plume_headers OBJECT ${PROJECT_BINARY_DIR}/all_headers.c)
target_include_directories(plume_headers SYSTEM PRIVATE ${CHOLMOD_INCLUDE})
target_link_libraries(plume_headers PRIVATE plume_bind)

# The same types for `require "plume"` in any Lua 5.4, which brings its own liblua. The module must stay
# loaded when that Lua closes, because its threads outlive it. It starts before its libraries: see core/blas.h.
add_library(plume_module MODULE)
target_link_libraries(plume_module PRIVATE plume_bind)
target_link_options(plume_module PRIVATE LINKER:-z,nodelete,-z,initfirst)
set_target_properties(plume_module PROPERTIES PREFIX "" OUTPUT_NAME core
                                              LIBRARY_OUTPUT_DIRECTORY lib/lua/5.4/plume)

# The program looks for its Lua files in share/lua/5.4. In the build tree that is a link to the source,
# so that a change to them needs no rebuild.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/lua)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/lua ${PROJECT_BINARY_DIR}/share/lua/5.4 SYMBOLIC)

add_custom_target(reference VERBATIM WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  COMMAND plume -e "require('plume.core').write_file('docs/reference.md', require('plume.help.reference')())")

# These folders are fixed, not GNUInstallDirs': Lua searches them, and the program finds them from bin/.
install(TARGETS plume DESTINATION bin)
install(TARGETS plume_module DESTINATION lib/lua/5.4/plume)
install(DIRECTORY lua/plume DESTINATION share/lua/5.4)
install(DIRECTORY scripts data DESTINATION share/plume OPTIONAL)
install(FILES docs/plume.1 DESTINATION share/man/man1)
install(DIRECTORY docs DESTINATION share/doc/plume PATTERN plume.1 EXCLUDE)
install(FILES README.md CHANGELOG.md LICENSE DESTINATION share/doc/plume)
install(FILES LICENSE DESTINATION share/doc/plume RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Plume project")
set(CPACK_PACKAGE_DESCRIPTION "Plume reads ocean forecasts, fits SPDE models to them and scores the models
against a vehicle's measurements, from a Lua prompt or from scripts.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "lua-argparse, lua-dkjson, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS lua5.4)
include(CPack)

option(BUILD_TESTING "Build the tests" ON)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
