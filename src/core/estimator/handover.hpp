#pragma once

#include <memory>
#include <optional>

#include "godwit/calibration.hpp"
#include "godwit/samples.hpp"

namespace godwit {

namespace tight {
struct SurveyedTrail;
}

/// What is known of a compass once its learned calibration is applied. Its errors are each far less sure than their
/// sum, so the heading survives only with the ties between them.
struct LearnedCompass {
  using Covariance = Eigen::Matrix<double, 15, 15>;
  Eigen::Vector3d field_deviation_n_nt;
  Covariance covariance;  ///< Of the bias, that deviation and the soft iron.
};

/// What outlasts a filter that must begin anew.
struct Handover {
  Geodetic position;
  double position_sigma_m = 0;
  /// The next filter may start from a fix that is this near. Zero while GNSS is not believed.
  double furthest_fix_m = 0;
  bool is_gnss_excluded = false;
  std::optional<Eigen::Vector2d> false_fix_offset_ne;
  bool has_diverged = false;
  bool is_origin_proven = false;
  double second_place_m = 0;  ///< How far away another place lies where the aircraft may be.
  bool is_lost = false;       ///< It may be anywhere on the map, and at any altitude that a barometer allows.

  Eigen::Vector3d wind_n = Eigen::Vector3d::Zero();
  std::optional<double> wind_sigma_mps;
  double cruise_mps = 0;  ///< Zero unless it was flying as a wing.
  std::optional<Uncertain3> gyro_bias_b;
  std::optional<Uncertain3> accel_bias_b;
  std::optional<LearnedCompass> compass;
  std::shared_ptr<tight::SurveyedTrail> trail;
};

}  // namespace godwit
