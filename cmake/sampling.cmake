# The plan of samples must be the same on every host, so its vector loops may not fuse multiply-adds.
set(SAMPLING ${PROJECT_SOURCE_DIR}/src/simulation/sampling)
set_property(SOURCE ${SAMPLING}/covariance.c ${SAMPLING}/kriging.c APPEND PROPERTY COMPILE_OPTIONS
    -ffp-contract=off -fno-math-errno $<$<C_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)
