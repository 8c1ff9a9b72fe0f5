#pragma once

#include <cmath>
#include <optional>

#include "godwit/estimate.hpp"
#include "logs/sensor.hpp"

namespace godwit {

/// Where the aircraft really was. Only evaluation sees it.
struct TruePose {
  Time time{};
  Geodetic position;  ///< The altitude is NaN if unknown.
  std::optional<Eigen::Matrix3d> R_n_b;
};

struct PoseError {
  double horizontal_m = 0;
  std::optional<double> vertical_m;  ///< The estimate's altitude minus the truth's.
  std::optional<double> attitude_deg;

  [[nodiscard]] std::optional<double> vertical_size_m() const {
    return vertical_m ? std::optional(std::abs(*vertical_m)) : std::nullopt;
  }
};

[[nodiscard]] PoseError error_between(const Estimate& estimate, const TruePose& truth);

/// The errors through an outage, gathered a row at a time.
struct OutageScore {
  TimeSpan span;
  double distance_m = 0;  ///< Along the true ground track.
  PoseError final_error;
  double worst_horizontal_m = 0;
  std::optional<double> final_radius95_m;
  std::size_t rows = 0;
  std::size_t rows_inside_radius = 0;
  Geodetic last_true_position;

  void add(const Estimate& estimate, const TruePose& truth);
  /// Empty if the aircraft did not move.
  [[nodiscard]] std::optional<double> horizontal_percent() const;
  /// Empty for a system with no radius.
  [[nodiscard]] std::optional<double> share_inside_radius() const;
};

}  // namespace godwit
