// Fill-in decays with distance, and soon becomes subnormal in single precision. Many processors
// take a hundred times as long for subnormal numbers.
#pragma once

#include <type_traits>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace pudwr::detail {

/// While an instance for float lives, this thread flushes subnormal results to zero.
template <class Number>
class FlushToZero {
 public:
  FlushToZero() { change(true); }
  ~FlushToZero() { change(false); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

 private:
  void change([[maybe_unused]] bool begins) {
#ifdef __SSE__
    if (!std::is_same_v<Number, float>) return;
    if (begins) before_ = _mm_getcsr();
    _mm_setcsr(begins ? before_ | _MM_FLUSH_ZERO_ON : before_);
#endif
  }

  [[maybe_unused]] unsigned before_ = 0;
};

}  // namespace pudwr::detail
