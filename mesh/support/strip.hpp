// A few consecutive Lanes that stay in the processor's registers, and the choice among the compiled
// versions of a routine on them. With AVX-512, one register holds two Lanes.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <utility>

#include "mesh/support/lanes.hpp"

namespace pudwr::detail {

enum class InstructionSet { baseline, avx2, avx512 };

/// The best that this processor has, of those that routines are compiled for.
inline InstructionSet best_instruction_set() {
#ifdef PUDWR_HAS_VERSIONS
  __builtin_cpu_init();
  if (__builtin_cpu_supports("x86-64-v4") != 0) return InstructionSet::avx512;
  if (__builtin_cpu_supports("x86-64-v3") != 0) return InstructionSet::avx2;
#endif
  return InstructionSet::baseline;
}

/// The one that routines are chosen for. Tests lower it.
inline InstructionSet instruction_set = best_instruction_set();

/// The versions of Routine::run<Width>, where Width is the number of Lanes in a register.
template <class Routine, class... Arguments>
struct Versions {
  using Pointer = void (*)(Arguments...);

  [[gnu::flatten]] static void baseline(Arguments... given) { Routine::template run<1>(given...); }
#ifdef PUDWR_HAS_VERSIONS
  [[gnu::target("avx2,fma"), gnu::flatten]] static void avx2(Arguments... given) {
    Routine::template run<1>(given...);
  }
  [[gnu::target("avx512f,avx512vl,avx512dq,fma"), gnu::flatten]] static void avx512(
      Arguments... given) {
    Routine::template run<2>(given...);
  }
  static constexpr std::array<Pointer, 3> all{baseline, avx2, avx512};
#else
  static constexpr std::array<Pointer, 3> all{baseline, baseline, baseline};
#endif

  static Pointer chosen() { return all[static_cast<int>(instruction_set)]; }
};

/// The length of the strips that cover `count` Lanes with none longer than `longest`. It is even,
/// so that each strip starts on a cache line; the last strip may be shorter.
inline int strip_length(int count, int longest) {
  const int strips = 1 + (count - 1) / longest;
  return (count + 2 * strips - 1) / (2 * strips) * 2;
}

/// The least number of Lanes, from `count` on, that fills whole cache lines.
constexpr int padded_to_lines(int count) { return count + count % 2; }

/// The array's first or second entry, whichever starts a cache line.
inline Lanes* first_cache_line(Lanes* array) {
  return array + reinterpret_cast<std::uintptr_t>(array) / sizeof(Lanes) % 2;
}

/// One register.
template <int Width>
struct Packed;

template <>
struct Packed<1> {
  static Packed load(const Lanes* from) { return {from->v}; }
  /// The same Lanes in each part of the register.
  static Packed repeat(const Lanes& x) { return {x.v}; }
  void store(Lanes* to) const { to->v = v; }
  /// Of the parts.
  Lanes sum() const { return {v}; }

  LaneVector v;
};

#ifdef PUDWR_HAS_VERSIONS
template <>
struct Packed<2> {
  using Type [[gnu::vector_size(2 * sizeof(Lanes))]] = double;

  static Packed load(const Lanes* from) {
    Packed loaded;
    std::memcpy(&loaded.v, from, sizeof(Type));
    return loaded;
  }
  static Packed repeat(const Lanes& x) {
    return {__builtin_shufflevector(x.v, x.v, 0, 1, 2, 3, 0, 1, 2, 3)};
  }
  void store(Lanes* to) const { std::memcpy(static_cast<void*>(to), &v, sizeof(Type)); }
  Lanes sum() const {
    return {__builtin_shufflevector(v, v, 0, 1, 2, 3) + __builtin_shufflevector(v, v, 4, 5, 6, 7)};
  }

  Type v;
};
#endif

/// It starts as -0, which changes nothing that is added to it, not even the sign of a zero.
template <int Length, int Width>
class Strip {
 public:
  Strip() {
    each([](auto& part, int /*at*/) { part.v = -decltype(part.v){}; });
  }

  /// Adds factor * a[i], or factor * (a[i] * b[i]), to each entry i.
  void add(double factor, const Lanes* a) {
    each([&](auto& part, int at) { part.v += factor * part.load(a + at).v; });
  }
  void add(const Lanes& factor, const Lanes* a) {
    each([&](auto& part, int at) { part.v += part.repeat(factor).v * part.load(a + at).v; });
  }
  void add(const Lanes& factor, const Lanes* a, const Lanes* b) {
    each([&](auto& part, int at) {
      part.v += part.repeat(factor).v * (part.load(a + at).v * part.load(b + at).v);
    });
  }
  void add(const Lanes& term) {
    each([&](auto& part, int /*at*/) { part.v += part.repeat(term).v; });
  }
  void multiply(const Lanes& factor) {
    each([&](auto& part, int /*at*/) { part.v *= part.repeat(factor).v; });
  }
  void multiply(const Lanes* a) {
    each([&](auto& part, int at) { part.v *= part.load(a + at).v; });
  }
  void store(Lanes* to) {
    each([&](auto& part, int at) { part.store(to + at); });
  }
  /// The sum of entry i times a[i].
  Lanes dot(const Lanes* a) const {
    Lanes sum{-LaneVector{}};
    if constexpr (whole > 0) {
      Packed<Width> sums{-Packed<Width>{}.v};
#pragma GCC unroll 16
      for (int i = 0; i < whole; ++i) sums.v += parts_[i].v * sums.load(a + i * Width).v;
      sum = sums.sum();
    }
    if constexpr (Length % Width != 0) sum.v += last_.v * a[Length - 1].v;
    return sum;
  }

 private:
  static constexpr int whole = Length / Width;

  template <class Visit>
  void each(Visit visit) {
    if constexpr (whole > 0) {
#pragma GCC unroll 16
      for (int i = 0; i < whole; ++i) visit(parts_[i], i * Width);
    }
    if constexpr (Length % Width != 0) visit(last_, Length - 1);
  }

  std::array<Packed<Width>, whole> parts_;
  Packed<1> last_;
};

}  // namespace pudwr::detail
