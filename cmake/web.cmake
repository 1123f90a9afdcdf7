# The page is bundled from web/, and embedded with Debian's D3, so that the program needs no file and no network.
pkg_check_modules(HTTP REQUIRED IMPORTED_TARGET libmicrohttpd)
find_program(ESBUILD esbuild REQUIRED)
find_file(D3_SCRIPT d3.min.js PATHS /usr/share/nodejs/d3/dist REQUIRED DOC "D3, version 5")

set(WEB ${PROJECT_SOURCE_DIR}/web)
set(BUNDLE ${PROJECT_BINARY_DIR}/web)
file(GLOB_RECURSE PAGE_SOURCES CONFIGURE_DEPENDS web/src/*)
add_custom_command(OUTPUT ${BUNDLE}/main.js ${BUNDLE}/style.css
    COMMAND ${ESBUILD} main=src/main.js style=src/styles/all.css --bundle --minify --log-level=warning
        --outdir=${BUNDLE}
    WORKING_DIRECTORY ${WEB} DEPENDS ${PAGE_SOURCES} COMMENT "Bundling the page")

set(ASSETS ${WEB}/page.html ${WEB}/refused.html ${BUNDLE}/main.js ${BUNDLE}/style.css ${D3_SCRIPT})
set_source_files_properties(src/app/server/page.c PROPERTIES OBJECT_DEPENDS "${ASSETS}"
    COMPILE_DEFINITIONS "WEB=\"${WEB}\";BUNDLE=\"${BUNDLE}\";D3_SCRIPT=\"${D3_SCRIPT}\"")

# Apart from the engine, whose other users need no server.
file(GLOB_RECURSE WEB_SOURCES CONFIGURE_DEPENDS src/app/server/*.c)
target_sources(front_end PRIVATE ${WEB_SOURCES})
target_link_libraries(front_end PUBLIC PkgConfig::HTTP)
