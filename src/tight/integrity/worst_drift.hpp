#pragma once

#include <Eigen/Core>
#include <utility>

namespace godwit::tight {

struct WorstDriftOptions {
  /// As a share of the distance: several times the usual drift of vision.
  double vision_drift = 0.015;
  /// The strongest wind that may go unfelt with no vision.
  double worst_wind_mps = 20;
  /// Vision has such gaps in any flight.
  double usual_gap_s = 3;
};

/// How far a failure that nobody declared could have carried the position since it was last known. It is no part of the
/// radius. It says how far to search a map, and which returning fixes cannot be true.
class WorstDrift {
 public:
  WorstDrift(Eigen::Vector3d start_e, double first_m, const WorstDriftOptions& options = {})
      : options_(options), last_known_e_(std::move(start_e)), sum_m_(first_m) {}

  void reset(const Eigen::Vector3d& position_e, const Eigen::Vector2d& wind_ne) {
    last_known_e_ = position_e;
    wind_ne_ = wind_ne;
    by_air_ne_.setZero();
    sum_m_ = blind_s_ = 0;
  }

  void advance(double dt_s, double speed_mps, const Eigen::Vector2d& wind_ne, bool is_velocity_measured) {
    blind_s_ = is_velocity_measured ? 0 : blind_s_ + dt_s;
    sum_m_ += (blind_s_ > options_.usual_gap_s ? options_.worst_wind_mps : options_.vision_drift * speed_mps) * dt_s;
    // Vision that follows drifting cloud passes for a change of wind.
    by_air_ne_ += (wind_ne_ - wind_ne) * dt_s;
  }

  [[nodiscard]] double distance_m() const { return sum_m_ + by_air_ne_.norm(); }
  [[nodiscard]] const Eigen::Vector3d& last_known_e() const { return last_known_e_; }

 private:
  WorstDriftOptions options_;
  Eigen::Vector3d last_known_e_;
  double sum_m_;
  double blind_s_ = 0;
  Eigen::Vector2d wind_ne_ = Eigen::Vector2d::Zero();
  Eigen::Vector2d by_air_ne_ = Eigen::Vector2d::Zero();  // to where dead reckoning on the old wind would be
};

}  // namespace godwit::tight
