#pragma once

#include <filesystem>
#include <future>
#include <string>
#include <vector>

#include "godwit/navigator.hpp"

namespace godwit {

/// Lays what an earlier flight learned over the configuration, wherever that is still what it was learned from.
/// Returns a warning for all that it passes over, and never throws, since an aircraft must start.
[[nodiscard]] std::vector<std::string> take_carried_calibration(const std::filesystem::path& folder, Config& config);

/// Keeps what navigation learns in a folder. It saves as it flies, for most flights end by losing power.
class CalibrationCarrier {
 public:
  /// `given` is the configuration with nothing carried.
  CalibrationCarrier(std::filesystem::path folder, Config given);

  /// Call a few times a second. It never waits for the disk.
  void offer(const Navigator& navigator, const Estimate& estimate);
  void finish();
  /// Empty unless the last save failed, or the first would.
  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  std::filesystem::path folder_;
  Config given_;
  std::optional<Time> learning_since_;
  std::future<void> saving_;
  std::string failure_;
};

}  // namespace godwit
