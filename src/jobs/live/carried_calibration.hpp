#pragma once

#include <filesystem>
#include <future>

#include "godwit/navigator.hpp"
#include "logs/notes.hpp"

namespace godwit {

/// Lays what an earlier flight learned over the configuration. A file that does not serve is passed over with a
/// warning, since an aircraft must start.
void take_carried_calibration(const std::filesystem::path& folder, Config& config, Notes& notes);

/// Keeps what navigation learns in a folder. It saves as it flies, for most flights end by losing power.
class CalibrationCarrier {
 public:
  /// Clears away what a power cut left half written.
  explicit CalibrationCarrier(std::filesystem::path folder);

  /// Call a few times a second. It never waits for the disk.
  void offer(const Navigator& navigator, const Estimate& estimate);
  void finish();
  /// Empty unless the last save failed.
  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  std::filesystem::path folder_;
  std::optional<Time> learning_since_;
  std::future<void> saving_;
  std::string failure_;
};

}  // namespace godwit
