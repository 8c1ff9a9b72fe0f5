#pragma once

#include <optional>
#include <string>
#include <vector>

#include "godwit/config.hpp"
#include "scoring/pose_error.hpp"

namespace godwit {

/// A moment of an outage.
struct DriftPoint {
  double elapsed_s = 0;
  double distance_m = 0;
  double horizontal_m = 0;
  double radius95_m = NAN;
};

/// How one navigator fared in one outage.
struct OutageDrift {
  OutageScore score;  ///< With no rows if there was no truth, or navigation had not started.
  bool has_diverged = false;
  std::vector<DriftPoint> curve;  ///< A few hundred at most.
};

struct SweptOutage {
  TimeSpan span;
  OutageDrift drift;
  std::optional<OutageDrift> without_camera;  ///< Empty if the flight has no camera to leave out.
};

struct SweepResults {
  std::string title;
  std::string truth_source;  ///< Completes "The truth is ...".
  System system = System::kTight;
  Time log_start{};
  std::vector<SweptOutage> outages;  ///< At least one, and each with a score.
  std::vector<std::string> warnings;

  [[nodiscard]] bool has_camera() const { return outages.front().without_camera.has_value(); }
};

}  // namespace godwit
