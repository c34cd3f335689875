// The unit of vectorisation: one number for each of four cells, which are worked on together.
#pragma once

// Compiles a function twice, with and without AVX2 and FMA; the loader picks for the processor.
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__) && __GNUC__ >= 12 && \
    !defined(__AVX2__)
#define PUDWR_VECTORISED [[gnu::target_clones("arch=x86-64-v3", "default"), gnu::flatten]]
// Long plain loops gain from AVX-512 too.
#define PUDWR_WIDELY_VECTORISED \
  [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), gnu::flatten]]
#else
#define PUDWR_VECTORISED
#define PUDWR_WIDELY_VECTORISED
#endif

// Whether the routines of strip.hpp are compiled for several processors.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define PUDWR_HAS_VERSIONS
#endif

// Vectorises and unrolls a loop whose steps do not depend on each other.
#ifdef __clang__
#define PUDWR_INDEPENDENT_LOOP _Pragma("omp simd")
#else
#define PUDWR_INDEPENDENT_LOOP _Pragma("GCC ivdep") _Pragma("GCC unroll 4")
#endif

namespace pudwr::detail {

inline constexpr int lane_count = 4;

using LaneVector [[gnu::vector_size(lane_count * sizeof(double))]] = double;

/// The wrapper fixes the alignment, which for the bare vector differs between the two versions.
struct alignas(sizeof(LaneVector)) Lanes {
  LaneVector v;
};

/// Entry i of the lane is at [lane_count * i].
inline double* lane_of(Lanes* array, int lane) { return reinterpret_cast<double*>(array) + lane; }

}  // namespace pudwr::detail
