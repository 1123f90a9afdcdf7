# What bench/simulation/bench_live.py runs besides corecast.
add_custom_target(live_tools)
foreach(tool stretch_cycles checkpoint_cycles live_trials)
    add_executable(${tool} EXCLUDE_FROM_ALL bench/tools/${tool}.c)
    target_link_libraries(${tool} engine)
    add_dependencies(live_tools ${tool})
endforeach()
