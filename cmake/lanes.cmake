# The core in vector lanes is compiled once for each width of vector.
set(LANES ${PROJECT_SOURCE_DIR}/src/machine/timing/out_of_order/lanes)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    set_property(SOURCE ${LANES}/avx2.c APPEND PROPERTY COMPILE_OPTIONS -mavx2 -mbmi2)
    set_property(SOURCE ${LANES}/avx512.c APPEND PROPERTY COMPILE_OPTIONS -mavx512bw -mavx512vl -mbmi2)
endif()
