#pragma once

#include "inertial/kalman.hpp"
#include "inertial/motion_history.hpp"

// The state of the tightly coupled filter, and what each sensor should read in it.
namespace godwit::tight {

// The error of attitude is in Earth axes: true R_e_b = Exp(error) * R_e_b. That of the mount is in body axes, on the
// same side. Every other block adds.
inline constexpr int kAttitude = 0;
inline constexpr int kVelocity = 3;
inline constexpr int kPosition = 6;
inline constexpr int kGyroBias = 9;
inline constexpr int kAccelBias = 12;
inline constexpr int kMagBias = 15;
inline constexpr int kFieldDeviation = 18;
inline constexpr int kWind = 21;  // north and east, like the gust
inline constexpr int kGust = 23;
inline constexpr int kBaroOffset = 25;
inline constexpr int kBaroScale = 26;
inline constexpr int kAirspeedScale = 27;
inline constexpr int kSideslipOffset = 28;
inline constexpr int kGnssOffset = 29;  // north, east and down
inline constexpr int kGnssDelay = 32;
inline constexpr int kMapOffset = 33;  // north and east: where the map shows a place, less where it is
inline constexpr int kMount = 35;
inline constexpr int kCameraDelay = 38;
inline constexpr int kFocalScale = 39;
inline constexpr int kSize = 40;

using Vector = Eigen::Matrix<double, kSize, 1>;

struct State {
  Pose T_e_b;
  Eigen::Vector3d velocity_e = Eigen::Vector3d::Zero();
  Eigen::Matrix3d R_b_c = Eigen::Matrix3d::Identity();
  Vector additive = Vector::Zero();  // the value of every other block, at its own index; scales less one

  [[nodiscard]] Eigen::Vector3d block(int index) const { return additive.segment<3>(index); }
  [[nodiscard]] Eigen::Vector3d wind_n() const { return {additive[kWind], additive[kWind + 1], 0}; }
};

[[nodiscard]] State plus(const State& x, const Vector& error);

/// The state carried to a sample's time, which is `age_s` before the filter's.
struct Moment {
  const State& x;
  const Motion& then;
  const Eigen::Matrix3d& R_e_n;
  double age_s = 0;
};

[[nodiscard]] Prediction<3, kSize> predict_mag(const Moment& at, const Eigen::Vector3d& model_field_n_nt);
/// Airspeed, then the sideways part of the velocity through the air.
[[nodiscard]] Prediction<2, kSize> predict_air(const Moment& at);
/// The barometer's altitude. Its scale counts from `first_altitude_m`.
[[nodiscard]] Prediction<1, kSize> predict_baro(const Moment& at, double first_altitude_m);
/// The fix's position from that of `then`, and then its velocity, both north, east and down.
[[nodiscard]] Prediction<6, kSize> predict_fix(const Moment& at);

/// A camera pose, and the derivative of its attitude and position in Earth axes.
struct CameraPose {
  Pose T_e_c;
  Eigen::Matrix<double, 6, kSize> jacobian = Eigen::Matrix<double, 6, kSize>::Zero();
};

[[nodiscard]] CameraPose predict_camera(const Moment& at, const Eigen::Vector3d& camera_position_b);

/// Where a map should show a point that a camera saw, north and east of where it does.
struct GroundPoint {
  Prediction<2, kSize> state;
  Eigen::Matrix<double, 2, 6> by_camera;  // its attitude and position in Earth axes
};

[[nodiscard]] GroundPoint predict_ground_point(const State& x, const Pose& T_e_c, const Eigen::Matrix3d& R_e_n,
                                               const Eigen::Vector3d& point_c, const Eigen::Vector3d& on_map_e);

}  // namespace godwit::tight
