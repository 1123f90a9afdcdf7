# So that the AVX-512 kernels are tested on any host. Their vectors never cross a call that is not inlined.
if(TARGET test_products)
    target_sources(test_products PRIVATE tests/tools/emulated_products.c)
    set_source_files_properties(tests/tools/emulated_products.c PROPERTIES COMPILE_OPTIONS "-O1;-ffp-contract=off;-g0;-Wno-psabi;-fno-sanitize=all")
endif()

# For bench/simulation/bench_learned.py, which compares with these two libraries.
find_library(OPENBLAS openblas)
find_library(ONEDNN dnnl)
if(OPENBLAS AND ONEDNN)
    add_executable(product_rates EXCLUDE_FROM_ALL bench/peers/product_rates.c)
    target_link_libraries(product_rates ${OPENBLAS} ${ONEDNN} engine)
endif()
