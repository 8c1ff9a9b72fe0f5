#pragma once

#include "inertial/fix_innovation.hpp"
#include "tight/sources/aiding_source.hpp"

namespace godwit::tight {

/// A fix set against a solution: position, then velocity. Rows that the fix lacks have a huge variance.
struct FixTest {
  Eigen::Matrix<double, 6, 1> residual;
  Eigen::Matrix<double, 6, 1> variance;
  Eigen::Matrix<double, 6, kSize> H;
  Eigen::Matrix<double, 6, 6> predicted;  // H P H'
  double acceleration_mps2 = 0;

  /// Squared distances in sigmas. `share` of the fix's own variance is counted, and `slack` is added to each sigma.
  [[nodiscard]] double position_chi2(double slack_m = 0) const;
  [[nodiscard]] double velocity_chi2(double slack_mps = 0, double share = 1) const;
};

/// How image tracks have lately fared with a solution.
struct TrackRecord {
  Eigen::Vector3d pull_e = Eigen::Vector3d::Zero();  // a fading sum of their changes to the velocity
  Eigen::Matrix3d pull_covariance = Eigen::Matrix3d::Zero();
  bool is_refused = false;
  bool is_due = false;                                   // the last that were gathered have yet to be applied
  Eigen::Vector3d disputed_e = Eigen::Vector3d::Zero();  // how far the refused ones would have moved the position
};

/// The filter with its compass, barometer, airspeed and GNSS. It is a value, so a copy can go on without GNSS.
class Solution {
 public:
  Solution(const Sensors& sensors, const Start& start, int clones);

  void add(const ImuSample& sample);
  void add_mag(const MotionHistory& history, const MagSample& sample, const Eigen::Vector3d& model_field_n_nt);
  void add_baro(const MotionHistory& history, Time time, double altitude_m, double sigma_m);
  /// Needs the true airspeed.
  void add_air(const MotionHistory& history, const AirspeedSample& sample);

  [[nodiscard]] FixTest test(const MotionHistory& history, const GnssSample& fix);
  /// `interval_s` is the time between fixes, and zero for the first of a run.
  void apply(const FixTest& test, double interval_s, bool has_vision);
  /// Moves to a fix that the covariance cannot explain, keeping the wind and the calibrations.
  void jump_to(const FixTest& test);
  void turn_heading(double angle_rad);

  /// Applies what has gathered, and gives the filter for a clone or an update.
  Msckf& flushed();
  [[nodiscard]] const Msckf& filter() const { return filter_; }
  [[nodiscard]] Motion motion_at(const MotionHistory& history, Time time) const {
    return history.carry(filter_.motion(), time);
  }
  [[nodiscard]] Moment moment(const Motion& then) const {
    return {filter_.state(), then, filter_.R_e_n(), to_seconds(filter_.motion().time - then.time)};
  }

  [[nodiscard]] TrackRecord& tracks() { return tracks_; }
  [[nodiscard]] const TrackRecord& tracks() const { return tracks_; }
  [[nodiscard]] const AidingSource<3>& compass() const { return compass_; }
  [[nodiscard]] const AidingSource<1>& baro() const { return baro_; }
  [[nodiscard]] const AidingSource<1>& airspeed() const { return airspeed_; }

 private:
  void steady();
  void loosen_for(const FixTest& test, double interval_s, bool has_vision);

  Sensors sensors_;
  Msckf filter_;
  AidingSource<3> compass_;
  AidingSource<1> baro_;
  AidingSource<1> airspeed_;
  AidingSource<1> sideslip_;
  TrackRecord tracks_;
  std::optional<double> first_altitude_m_;
  Eigen::Matrix<double, 6, 1> mean_fix_innovation_ = Eigen::Matrix<double, 6, 1>::Zero();
};

}  // namespace godwit::tight
