#pragma once

#include "core/earth/ellipsoid.hpp"
#include "inertial/kalman.hpp"

// The state, motion and observations of the SO(3) filter of Gallo and Barrientos.
namespace godwit::so3 {

// The error of attitude is on the body's side: true R_n_b = R_n_b * Exp(error). That of position is in metres north,
// east and down. Every other block adds.
inline constexpr int kAttitude = 0;
inline constexpr int kRate = 3;
inline constexpr int kPosition = 6;
inline constexpr int kVelocity = 9;
inline constexpr int kForce = 12;
inline constexpr int kGyroError = 15;
inline constexpr int kAccelError = 18;
inline constexpr int kMagError = 21;
inline constexpr int kFieldDeviation = 24;
inline constexpr int kSize = 27;

using Vector = Eigen::Matrix<double, kSize, 1>;
using Matrix = Eigen::Matrix<double, kSize, kSize>;
using Prediction3 = Prediction<3, kSize>;

struct State {
  Eigen::Matrix3d R_n_b = Eigen::Matrix3d::Identity();
  Eigen::Vector3d rate_b = Eigen::Vector3d::Zero();  // relative to north-east-down
  Geodetic position;
  Eigen::Vector3d velocity_n = Eigen::Vector3d::Zero();
  Eigen::Vector3d force_b = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyro_error_b = Eigen::Vector3d::Zero();
  Eigen::Vector3d accel_error_b = Eigen::Vector3d::Zero();
  Eigen::Vector3d mag_error_b_nt = Eigen::Vector3d::Zero();
  Eigen::Vector3d field_deviation_n_nt = Eigen::Vector3d::Zero();  // the model minus the real field
};

[[nodiscard]] State plus(const State& x, const LocalEarth& earth, const Vector& error);
[[nodiscard]] State advanced(const State& x, const LocalEarth& earth, double dt_s);

/// The blocks by which one step's transition matrix differs from the identity. The attitude rows are those before
/// the reset, which turns them into the new body axes.
struct Transition {
  double dt_s = 0;
  Eigen::Matrix3d velocity_by_attitude;
  Eigen::Matrix3d velocity_by_force;
  Eigen::Matrix3d velocity_by_velocity;

  /// M becomes M F', touching only the nine columns that change.
  void apply_on_right(Matrix& M) const;
  void apply_to(Vector& error) const;
};

[[nodiscard]] Transition transition(const State& x, const LocalEarth& earth, double dt_s);

[[nodiscard]] Prediction3 predict_gyro(const State& x, const LocalEarth& earth);
[[nodiscard]] Prediction3 predict_accel(const State& x);
[[nodiscard]] Prediction3 predict_mag(const State& x, const Eigen::Vector3d& model_field_n_nt);
[[nodiscard]] Prediction3 predict_air_velocity_b(const State& x, const Eigen::Vector3d& wind_n);
/// The Jacobian of observing one block directly.
[[nodiscard]] Eigen::Matrix<double, 3, kSize> select(int block);

}  // namespace godwit::so3
