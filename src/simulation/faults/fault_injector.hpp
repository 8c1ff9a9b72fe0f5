#pragma once

#include <vector>

#include "core/geometry/pose.hpp"
#include "simulation/aircraft/aircraft.hpp"
#include "simulation/faults/field_faults.hpp"
#include "simulation/random.hpp"
#include "simulation/readings.hpp"

namespace godwit {

/// Puts one flight's field faults into its readings, its pictures and its weather.
class FaultInjector {
 public:
  FaultInjector(std::vector<FieldFault> faults, std::uint32_t seed);

  [[nodiscard]] const std::vector<FieldFault>& faults() const { return faults_; }

  /// `fix` is the receiver's at this instant, even in the outage: a spoofer's signal is not jammed.
  void spoil(const Truth& truth, const std::optional<GnssSample>& fix, Readings& readings);
  [[nodiscard]] Eigen::Vector3d added_wind_n(Time time) const;
  [[nodiscard]] double date_error_years() const;

  /// Call with the attitude at each frame, and then steadied() with each pose that it is rendered from.
  void follow(Time time, const Eigen::Matrix3d& R_s_b);
  [[nodiscard]] Pose steadied(Pose T_s_b) const;

 private:
  [[nodiscard]] const FieldFault* find(FaultKind kind) const;
  void spoil_imu(const FieldFault& fault, double since_s, Readings& readings);
  void spoil_air_and_field(const FieldFault& fault, double since_s, Readings& readings);
  template <typename Sample>
  void spoil_frame(const FieldFault& fault, double since_s, std::optional<Sample>& frame);
  void freeze(ImageSample& frame);
  void freeze(TracksSample& frame);

  std::vector<FieldFault> faults_;
  Random noise_;
  std::optional<double> stuck_airspeed_mps_;
  std::optional<Eigen::Vector3d> stuck_field_b_nt_;
  std::vector<std::uint8_t> frozen_pixels_;
  std::vector<TrackedPoint> frozen_points_;
  Time followed_at_{};
  std::optional<Eigen::Matrix3d> steady_R_s_b_;
};

}  // namespace godwit
