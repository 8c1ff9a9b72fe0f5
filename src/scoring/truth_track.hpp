#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "logs/log.hpp"
#include "scoring/pose_error.hpp"

namespace godwit {

/// The truth at any time, between poses that are read as they are needed.
class TruthTrack {
 public:
  /// A CSV file with t_s, lat_deg and lon_deg, and perhaps alt_m, roll_deg, pitch_deg and yaw_deg. Throws InputError.
  [[nodiscard]] static TruthTrack from_file(const std::filesystem::path& file, Notes& notes);
  /// The log's own fixes, each at its stamp less `delay`. The log must outlive the track.
  [[nodiscard]] static TruthTrack from_fixes(const Log& log, Time delay);

  /// Times must not fall from one call to the next. Empty outside the truth, and inside a gap in it.
  [[nodiscard]] std::optional<TruePose> at(Time time);

 private:
  using NextPose = std::function<std::optional<TruePose>()>;
  explicit TruthTrack(NextPose next) : next_(std::move(next)), after_(next_()) {}

  NextPose next_;
  std::optional<TruePose> before_;
  std::optional<TruePose> after_;
};

}  // namespace godwit
