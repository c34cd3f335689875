add_executable(pudwr_bench EXCLUDE_FROM_ALL)
pudwr_sources(pudwr_bench .)
pudwr_warnings(pudwr_bench)
target_link_libraries(pudwr_bench PRIVATE pudwr_apps benchmark::benchmark)

add_executable(pudwr_plot EXCLUDE_FROM_ALL plot/main.cpp)
target_link_libraries(pudwr_plot PRIVATE pudwr_apps)
pudwr_warnings(pudwr_plot)

add_executable(pudwr_bench_features EXCLUDE_FROM_ALL features/library.cpp)
target_link_libraries(pudwr_bench_features PRIVATE pudwr)
pudwr_warnings(pudwr_bench_features)
