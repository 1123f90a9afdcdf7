cmake_minimum_required(VERSION 3.20)
project(corecast VERSION 0.1.0 LANGUAGES C)

option(CORECAST_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(CORECAST_RACES "Build with ThreadSanitizer" OFF)
option(CORECAST_PROFILE "Optimise the hot loops by a profile that the build takes, with GCC" ON)
option(CORECAST_WERROR "Treat warnings as errors" OFF)

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_GNU_SOURCE CORECAST_VERSION="${PROJECT_VERSION}")
add_compile_options(-O2 -g -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes)
if(CORECAST_WERROR)
    add_compile_options(-Werror)
endif()
include_directories(src include)

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET gsl inih jansson libzstd liblzma sqlite3 yaml-0.1 zlib)

# The engine is every layer below the faces in src/app, without the plugin that QEMU loads.
file(GLOB_RECURSE ENGINE_SOURCES CONFIGURE_DEPENDS
    src/base/*.c src/ml/*.c src/workload/*.c src/design/*.c src/machine/*.c src/simulation/*.c src/study/*.c)
file(GLOB PLUGIN_SOURCES CONFIGURE_DEPENDS src/workload/record/plugin/*.c)
list(REMOVE_ITEM ENGINE_SOURCES ${PLUGIN_SOURCES})
if(CORECAST_PROFILE AND CMAKE_C_COMPILER_ID STREQUAL GNU
        AND NOT (CORECAST_SANITIZE OR CORECAST_RACES OR CMAKE_CROSSCOMPILING))
    set(IS_PROFILED ON) # see cmake/profile.cmake
    # What runs for every µop.
    file(GLOB HOT_SOURCES CONFIGURE_DEPENDS
        src/workload/recording/branch_reader.c src/workload/recording/expander.c
        src/machine/history/*.c src/machine/history/branch/*.c src/machine/history/branch/predictors/*.c
        src/machine/history/cache/*.c src/machine/history/prefetch/*.c src/machine/history/tlb/*.c
        src/machine/timing/*.c src/machine/timing/critical_path/*.c src/machine/timing/in_order/*.c
        src/machine/timing/memory/*.c src/machine/timing/out_of_order/*.c)
    list(REMOVE_ITEM ENGINE_SOURCES ${HOT_SOURCES})
endif()
add_library(engine STATIC ${ENGINE_SOURCES})
target_link_libraries(engine PUBLIC PkgConfig::LIBRARIES Zydis bz2 csv m Threads::Threads ${CMAKE_DL_LIBS})
# The disk cache tells builds apart by it.
target_link_options(engine PUBLIC -Wl,--build-id)
if(CORECAST_SANITIZE)
    # The tests start the program thousands of times. UBSan's tables of messages and their relocations would double what
    # each start costs, so undefined behaviour traps instead, and ASan prints where (see the Makefile).
    set(SANITIZERS -fsanitize=address,undefined -fno-sanitize-recover=all)
    add_link_options($<$<STREQUAL:$<TARGET_PROPERTY:NAME>,corecast>:-no-pie>)
    target_compile_options(engine PUBLIC -O1 -g1 -fno-omit-frame-pointer ${SANITIZERS}
        -fsanitize-undefined-trap-on-error)
    target_link_options(engine PUBLIC -fsanitize=address)
endif()

# Packing the hot loops' scalars into vectors costs more than it saves.
set_source_files_properties(src/machine/timing/out_of_order/out_of_order.c src/machine/history/access_pass.c
    PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)

file(GLOB CLI_SOURCES CONFIGURE_DEPENDS src/app/*.c src/app/commands/*.c src/app/options/*.c src/app/output/*.c)
add_library(front_end OBJECT ${CLI_SOURCES})
target_compile_options(front_end PRIVATE $<TARGET_PROPERTY:engine,INTERFACE_COMPILE_OPTIONS>)
target_include_directories(front_end PRIVATE $<TARGET_PROPERTY:engine,INTERFACE_INCLUDE_DIRECTORIES>)
add_executable(corecast)
target_link_libraries(corecast front_end engine)

# Each src/app/commands/NAME.c defines `const Command NAME_command`; main.c is given their list.
file(GLOB COMMANDS CONFIGURE_DEPENDS src/app/commands/*.c)
list(TRANSFORM COMMANDS REPLACE ".*/(.*)\\.c$" "COMMAND(\\1)")
list(JOIN COMMANDS " " COMMANDS)
set_source_files_properties(src/app/main.c PROPERTIES COMPILE_DEFINITIONS "EACH_COMMAND=${COMMANDS}")

# Likewise, each src/study/methods/NAME.c defines `const Method NAME_methods[]`.
file(GLOB METHODS CONFIGURE_DEPENDS src/study/methods/*.c)
list(TRANSFORM METHODS REPLACE ".*/(.*)\\.c$" "METHOD(\\1)")
list(JOIN METHODS " " METHODS)
set_source_files_properties(src/study/method.c PROPERTIES COMPILE_DEFINITIONS "EACH_METHOD=${METHODS}")

# One file for each further thing that is built.
file(GLOB PARTS CONFIGURE_DEPENDS cmake/*.cmake)
foreach(part ${PARTS})
    include(${part})
endforeach()
