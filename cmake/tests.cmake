# Each tests/FOLDER/test_NAME.c is one cmocka program, and the files of tests/support are shared by all of them.
pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(CMOCKA_FOUND)
    enable_testing()
    add_custom_target(unit_tests)
    file(GLOB TEST_SUPPORT CONFIGURE_DEPENDS tests/support/*.c)
    add_library(test_support STATIC EXCLUDE_FROM_ALL ${TEST_SUPPORT})
    target_link_libraries(test_support PUBLIC engine PkgConfig::CMOCKA)
    target_include_directories(test_support PUBLIC tests/support)

    file(GLOB TEST_SOURCES CONFIGURE_DEPENDS tests/*/test_*.c)
    foreach(source ${TEST_SOURCES})
        get_filename_component(name ${source} NAME_WE)
        add_executable(${name} EXCLUDE_FROM_ALL ${source})
        target_link_libraries(${name} test_support)
        add_dependencies(unit_tests ${name})
        add_test(NAME ${name} COMMAND ${name})
    endforeach()

    # Prints the µops of instructions, for the tests that compare the decoders with binutils.
    add_executable(print_uops EXCLUDE_FROM_ALL tests/tools/print_uops.c)
    target_link_libraries(print_uops engine)
    add_dependencies(unit_tests print_uops)
endif()
