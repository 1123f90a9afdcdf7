# The plugin that QEMU loads, left beside the program. It is never sanitised, since QEMU is not.
add_library(qemu_plugin MODULE ${PLUGIN_SOURCES}
    src/workload/record/launch.c src/workload/record/program.c src/base/error.c src/base/hash.c src/base/memory.c)
set_target_properties(qemu_plugin PROPERTIES OUTPUT_NAME corecast-qemu-plugin PREFIX "" C_VISIBILITY_PRESET hidden)
target_link_libraries(qemu_plugin Threads::Threads)
add_dependencies(corecast qemu_plugin)
install(TARGETS qemu_plugin DESTINATION lib/corecast)
# scripts/build-qemu leaves the emulators here, unless the user wants none or they cannot be built.
install(DIRECTORY ${PROJECT_BINARY_DIR}/qemu DESTINATION lib/corecast USE_SOURCE_PERMISSIONS OPTIONAL
    PATTERN recipe EXCLUDE)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    target_compile_options(qemu_plugin PRIVATE -mprfchw)
endif()
