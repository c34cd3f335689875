// A thread that acts a few times a second, whatever the computation is busy with.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace pudwr::app {

/// Declare it after every member that `tick` uses.
class Ticker {
 public:
  explicit Ticker(std::function<void()> tick)
      : thread_([this, tick = std::move(tick)](const std::stop_token& stop) {
          std::unique_lock lock(mutex_);
          const auto is_stopped = [&] { return stop.stop_requested(); };
          while (!wake_.wait_for(lock, stop, std::chrono::milliseconds(100), is_stopped)) tick();
        }) {}

  /// No tick happens while the result lives.
  [[nodiscard]] std::unique_lock<std::mutex> pause() { return std::unique_lock(mutex_); }

 private:
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::jthread thread_;
};

}  // namespace pudwr::app
