# What `make install` and `make package` put in place. Nothing holds the prefix, so an installation can be moved.
add_custom_command(OUTPUT corecast.1.gz DEPENDS corecast
    COMMAND corecast manual > corecast.1
    COMMAND gzip -9nf corecast.1)
add_custom_target(manual ALL DEPENDS corecast.1.gz)

install(TARGETS corecast DESTINATION bin)
install(DIRECTORY include/corecast DESTINATION include)
install(FILES ${PROJECT_BINARY_DIR}/corecast.1.gz DESTINATION share/man/man1)
install(FILES packaging/corecast.bash DESTINATION share/bash-completion/completions RENAME corecast)
install(FILES packaging/corecast.fish DESTINATION share/fish/vendor_completions.d)
install(FILES README.md CHANGELOG.md CONTRIBUTING.md DESTINATION share/doc/corecast)
install(FILES LICENSE DESTINATION share/doc/corecast RENAME copyright)
# The workbench's page embeds D3, whose licence must go with it.
install(FILES /usr/share/doc/node-d3/copyright DESTINATION share/doc/corecast RENAME copyright.d3 OPTIONAL)
install(DIRECTORY docs examples DESTINATION share/doc/corecast PATTERN __pycache__ EXCLUDE)
install(FILES bench/gem5/core.py DESTINATION share/doc/corecast/bench/gem5) # for examples/gem5
# Debian's zsh looks in one folder under /usr, and in another under any other prefix.
install(CODE [[
    set(ZSH_FOLDER site-functions)
    if(CMAKE_INSTALL_PREFIX MATCHES "/usr$" AND EXISTS /etc/debian_version)
        set(ZSH_FOLDER vendor-completions)
    endif()]])
install(FILES packaging/corecast.zsh DESTINATION "share/zsh/\${ZSH_FOLDER}" RENAME _corecast)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The corecast authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "tells which processor to build for your own programs")
set(CPACK_PACKAGE_DESCRIPTION "corecast records an unmodified Linux program, simulates it on a detailed
processor, and searches a space of designs for the best.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gcc, libc6-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "slurm-client, ocl-icd-libopencl1")
if(NOT EXISTS ${PROJECT_BINARY_DIR}/qemu)
    string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", qemu-user (>= 1:7.2)")
endif()
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/packaging/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
