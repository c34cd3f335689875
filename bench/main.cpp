// pudwr_bench [PROBLEM] [--benchmark_filter=...]: the core beside the engine, unless a filter is
// given, and then the micro-benchmarks.
// pudwr_bench --as-peer FILE DEGREE CELLS_PER_SIDE SKEW: see peer/compare_kernels.py.
#include <iostream>

#include "bench/comparison.hpp"
#include "bench/workload.hpp"
#include "pudwr/process.hpp"

int main(int argc, char** argv) try {
  using namespace pudwr::bench;
  pudwr::keep_freed_memory(1);  // as the program does
  if (argc == 6 && std::string(argv[1]) == "--as-peer") {
    print_as_peer(argv[2], std::stoi(argv[3]), std::stoi(argv[4]), argv[5]);
    return 0;
  }
  const bool has_filter = std::any_of(argv + 1, argv + argc, [](std::string_view word) {
    return word.starts_with("--benchmark_filter");
  });
  benchmark::Initialize(&argc, argv);
  if (argc == 2 && argv[1][0] != '-') chosen_problem = argv[--argc];
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  workload(small_mesh);  // a mistake in the file is reported before any table starts
  if (!has_filter) compare_with_core();
  benchmark::RunSpecifiedBenchmarks();
  return 0;
} catch (const std::exception& error) {
  std::cerr << "pudwr_bench: " << error.what() << '\n';
  return 2;
}
