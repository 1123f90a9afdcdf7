# Tunes the Gaussian process.
target_link_libraries(engine PUBLIC lbfgs)

# The learning kernels are compiled once for each width of vector. All give the same bits, because the compiler
# may not fuse multiply-adds of its own accord.
set(KERNELS ${PROJECT_SOURCE_DIR}/src/ml/kernels)
set_property(SOURCE ${KERNELS}/portable.c ${KERNELS}/avx2.c ${KERNELS}/avx512.c
    APPEND PROPERTY COMPILE_OPTIONS -ffp-contract=off -fno-math-errno)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    set_property(SOURCE ${KERNELS}/avx2.c APPEND PROPERTY COMPILE_OPTIONS -mavx2 -mfma)
    set_property(SOURCE ${KERNELS}/avx512.c APPEND PROPERTY COMPILE_OPTIONS -mavx512bw -mavx512vl -mavx512vnni -mfma)
endif()

# For bench/ml/bench_fit.py.
add_executable(predict_rate EXCLUDE_FROM_ALL bench/tools/predict_rate.c)
target_link_libraries(predict_rate engine)

# Checks of arithmetic and of the stack triple the time of these loops. The portable copy of the source keeps them.
if(CORECAST_SANITIZE)
    set_property(SOURCE ${KERNELS}/avx2.c ${KERNELS}/avx512.c
        APPEND PROPERTY COMPILE_OPTIONS -O2 -fno-sanitize=undefined --param=asan-stack=0)
endif()
