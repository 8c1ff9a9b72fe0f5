#pragma once

#include <chrono>
#include <string>

namespace godwit {

/// Progress on standard error: a bar on a terminal, and otherwise a line every ten seconds. Use from one thread.
class ProgressBar {
 public:
  explicit ProgressBar(std::string label);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  /// Wipes the bar.
  ~ProgressBar();

  /// `share` runs from 0 to 1. Cheap enough to call for every sample.
  void show(double share);

 private:
  using Clock = std::chrono::steady_clock;

  std::string label_;
  bool is_terminal_;
  bool is_drawn_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_drawn_ = start_;
};

}  // namespace godwit
