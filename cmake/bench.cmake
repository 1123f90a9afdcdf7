# What the benchmarks run besides corecast.
foreach(tool stretch_cycles checkpoint_cycles live_trials search_trials)
    add_executable(${tool} EXCLUDE_FROM_ALL bench/tools/${tool}.c)
    target_link_libraries(${tool} engine)
endforeach()
add_custom_target(live_tools)
add_dependencies(live_tools stretch_cycles checkpoint_cycles live_trials)
