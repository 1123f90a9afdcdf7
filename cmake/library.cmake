# The engine is compiled once, for the program and for libcorecast. None of its functions can be interposed, so calls
# and inlining stay as they are in a program.
target_compile_options(engine PRIVATE -fPIC -fno-semantic-interposition -ftls-model=initial-exec)

file(GLOB LIBRARY_SOURCES CONFIGURE_DEPENDS src/app/library/*.c)
add_library(library SHARED ${LIBRARY_SOURCES})
set(EXPORTS ${PROJECT_SOURCE_DIR}/packaging/libcorecast.map)
set_target_properties(library PROPERTIES OUTPUT_NAME corecast VERSION ${PROJECT_VERSION} SOVERSION 0
    LINK_DEPENDS ${EXPORTS})
target_link_libraries(library PRIVATE engine)
target_link_options(library PRIVATE -Wl,--version-script=${EXPORTS} -Wl,--as-needed -Wl,--no-undefined)

configure_file(packaging/corecast.pc.in corecast.pc @ONLY)
install(TARGETS library DESTINATION lib)
install(FILES ${PROJECT_BINARY_DIR}/corecast.pc DESTINATION lib/pkgconfig)

# For the warnings and the linter; a test builds it against an installation.
add_library(example_library OBJECT examples/library/sweep.c)
