# What bench/study/bench_search.py runs besides corecast.
add_executable(search_trials EXCLUDE_FROM_ALL bench/tools/search_trials.c)
target_link_libraries(search_trials engine)
