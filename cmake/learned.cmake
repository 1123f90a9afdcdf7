# The networks' plain loops are of unknown length, which -O2 leaves scalar.
file(GLOB LOOP_SOURCES CONFIGURE_DEPENDS src/ml/deep/*.c src/machine/learned/features/context.c src/machine/learned/heads.c src/machine/learned/features/compact_features.c)
set_property(SOURCE ${LOOP_SOURCES} APPEND PROPERTY COMPILE_OPTIONS -fno-math-errno -fno-trapping-math
    $<$<C_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)

# Gathering single values into vectors by way of the stack would stall on each.
file(GLOB SCALAR_SOURCES CONFIGURE_DEPENDS src/machine/learned/features/context.c src/machine/learned/features/compact_features.c src/machine/learned/subtraces.c)
set_property(SOURCE ${SCALAR_SOURCES} APPEND PROPERTY COMPILE_OPTIONS -fno-tree-slp-vectorize)

# See base/system/embedded.h.
function(embed_file source file)
    set_property(SOURCE ${PROJECT_SOURCE_DIR}/${source} APPEND PROPERTY OBJECT_DEPENDS ${PROJECT_SOURCE_DIR}/${file})
    set_property(SOURCE ${PROJECT_SOURCE_DIR}/${source} APPEND PROPERTY COMPILE_OPTIONS -Wa,-I${PROJECT_SOURCE_DIR})
endfunction()
embed_file(src/ml/deep/opencl_device.c src/ml/deep/forward.cl)
embed_file(src/machine/learned/model_file.c models/default.model)
