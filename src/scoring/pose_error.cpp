#include "scoring/pose_error.hpp"

#include <algorithm>
#include <cmath>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"

namespace godwit {

PoseError error_between(const Estimate& estimate, const TruePose& truth) {
  PoseError error{ground_distance_m(estimate.position, truth.position)};
  if (std::isfinite(truth.position.alt_m)) error.vertical_m = estimate.position.alt_m - truth.position.alt_m;
  if (truth.R_n_b) error.attitude_deg = degrees(so3_log(truth.R_n_b->transpose() * estimate.R_n_b).norm());
  return error;
}

void OutageScore::add(const Estimate& estimate, const TruePose& truth) {
  if (rows++ == 0) {
    span.from = estimate.time;
  } else {
    distance_m += ground_distance_m(last_true_position, truth.position);
  }
  span.to = estimate.time;
  last_true_position = truth.position;
  final_error = error_between(estimate, truth);
  worst_horizontal_m = std::max(worst_horizontal_m, final_error.horizontal_m);
  final_radius95_m = estimate.radius95_m;
  if (final_radius95_m && final_error.horizontal_m <= *final_radius95_m) ++rows_inside_radius;
}

std::optional<double> OutageScore::horizontal_percent() const {
  return distance_m > 0 ? std::optional(100 * final_error.horizontal_m / distance_m) : std::nullopt;
}

std::optional<double> OutageScore::share_inside_radius() const {
  if (!final_radius95_m) return std::nullopt;
  return static_cast<double>(rows_inside_radius) / static_cast<double>(rows);
}

}  // namespace godwit
