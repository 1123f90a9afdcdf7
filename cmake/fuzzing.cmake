# The fuzzer of tests/fuzz. Clang compiles the readers again, with libFuzzer's coverage, ASan and UBSan; they take the
# place of the engine's own, and the rest comes from the engine as it is.
find_program(CLANG clang)
if(NOT CLANG)
    return()
endif()
execute_process(COMMAND ${CLANG} -print-file-name=libclang_rt.fuzzer-${CMAKE_SYSTEM_PROCESSOR}.a
    OUTPUT_VARIABLE LIBFUZZER OUTPUT_STRIP_TRAILING_WHITESPACE)

set(READERS
    base/table/cell.c base/table/column.c base/table/layout.c base/table/records.c base/table/row_group.c
    base/table/row_numbers.c base/table/summary_label.c base/table/summary_rows.c base/table/table.c
    base/text/text_file.c base/text/units.c base/text/yaml_commas.c base/text/yaml_parse.c base/text/yaml_tree.c
    design/config.c design/parameters/setting.c design/core_file.c design/circuits/delay_table.c design/import/*.c machine/learned/container.c
    machine/learned/model_file.c ml/encoding.c ml/saved.c ml/regression/regressor_file.c ml/tabular/table_model.c
    simulation/learning/teachers/gem5_trace.c simulation/learning/teachers/lesson_file.c
    simulation/learning/teachers/program_image.c simulation/sampling/calibration.c simulation/simpoint/vector_file.c
    study/setup_json.c study/readers/*.c study/slurm/order.c study/slurm/result_file.c study/space/axis.c
    study/space/compile.c study/space/free_parameter.c study/space/names.c study/space/order.c study/space/reading.c
    study/space/space.c study/space/table.c study/space/workloads.c study/space/expressions/*.c
    study/space/recipe/recipe.c study/space/recipe/recipe_measures.c study/store/store.c workload/input.c
    workload/checkpoints/checkpoint_reader.c workload/checkpoints/line_list.c workload/checkpoints/miss_log.c
    workload/isa/aarch64/*.c
    workload/isa/riscv/*.c workload/isa/x86/decode.c workload/record/program.c workload/recording/checkpoint_table.c
    workload/recording/chunk.c workload/recording/code.c workload/recording/mappings.c workload/recording/recording.c
    workload/recording/recording_reader.c workload/traces/*.c)
list(TRANSFORM READERS PREPEND src/)
file(GLOB READERS RELATIVE ${PROJECT_SOURCE_DIR} ${READERS})

# Unoptimised, because a short run is mostly this build. Clang counts NULL + 0, the end of an empty ARRAY, as an overflow.
set(FUZZ_CHECKS -fsanitize=address,undefined -fno-sanitize-recover=all)
foreach(source ${READERS})
    string(MAKE_C_IDENTIFIER ${source} object)
    add_custom_command(OUTPUT ${object}.o DEPENDS ${source} DEPFILE ${object}.d
        COMMAND ${CLANG} -gline-tables-only -D_GNU_SOURCE ${FUZZ_CHECKS}
            -fno-sanitize=pointer-overflow -fsanitize=fuzzer-no-link
            -I${PROJECT_SOURCE_DIR}/src -I${PROJECT_SOURCE_DIR}/include -I${PROJECT_SOURCE_DIR}
            -MD -MF ${object}.d -c ${PROJECT_SOURCE_DIR}/${source} -o ${object}.o)
    list(APPEND READER_OBJECTS ${object}.o)
endforeach()

file(GLOB FUZZ_SOURCES CONFIGURE_DEPENDS tests/fuzz/*.c)
add_executable(fuzzer EXCLUDE_FROM_ALL ${FUZZ_SOURCES} ${READER_OBJECTS})
target_link_libraries(fuzzer engine ${LIBFUZZER} stdc++)
target_link_options(fuzzer PRIVATE ${FUZZ_CHECKS})
