// A thread that calls a function ten times a second, however busy the computation is.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace pudwr::app {

/// As a class member, a Ticker must be declared after every member that `tick` uses.
class Ticker {
 public:
  explicit Ticker(std::function<void()> tick)
      : thread_([this, tick = std::move(tick)] {
          std::unique_lock lock(mutex_);
          const auto is_stopped = [&] { return is_stopped_; };
          while (!wake_.wait_for(lock, std::chrono::milliseconds(100), is_stopped)) tick();
        }) {}

  ~Ticker() {
    {
      const auto paused = pause();
      is_stopped_ = true;
    }
    wake_.notify_one();
    thread_.join();
  }
  Ticker(const Ticker&) = delete;
  Ticker& operator=(const Ticker&) = delete;

  /// Returns a lock. No tick runs while the lock is held.
  [[nodiscard]] std::unique_lock<std::mutex> pause() { return std::unique_lock(mutex_); }

 private:
  std::mutex mutex_;
  std::condition_variable wake_;
  bool is_stopped_ = false;
  std::thread thread_;
};

}  // namespace pudwr::app
