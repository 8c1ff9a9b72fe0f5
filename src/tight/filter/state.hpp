#pragma once

#include "inertial/kalman.hpp"
#include "inertial/strapdown.hpp"
#include "tight/registry.hpp"

namespace godwit::tight {

inline constexpr int kAttitude = Strapdown::kAttitude;
inline constexpr int kVelocity = Strapdown::kVelocity;
inline constexpr int kPosition = Strapdown::kPosition;
inline constexpr int kGyroBias = Strapdown::kGyroBias;
inline constexpr int kAccelBias = Strapdown::kAccelBias;
/// Without the clones.
inline constexpr int kSize = Strapdown::kStates + Registry::kStates;

/// The index of `Count` states of source `S`, from its own number `First` on.
template <typename S, int First, int Count = 1>
constexpr int state_index() {
  static_assert(First + Count <= Registry::states_of<S>(), "raise the source's count of states in registry.hpp");
  return Strapdown::kStates + Registry::states_before<S>() + First;
}

/// The one state of a source that does not add: true R_b_c = Exp(error) * R_b_c.
inline constexpr int kMount = state_index<CameraMount, 0, 3>();

/// The gains less one. They follow the biases, as they too move the inertial states. The gyro's are symmetric, so that
/// its axes are the body's, and the accelerometer's are column by column.
inline constexpr int kGyroGain = state_index<Imu, 0, 6>();
inline constexpr int kAccelGain = state_index<Imu, 6, 9>();
static_assert(kGyroGain == Strapdown::kStates);

using Vector = Eigen::Matrix<double, kSize, 1>;

struct State : InertialState {
  Eigen::Matrix3d R_b_c = Eigen::Matrix3d::Identity();
  Vector additive = Vector::Zero();  // the value of each other state, at its own index; scales less one

  [[nodiscard]] Eigen::Vector3d block(int index) const { return additive.segment<3>(index); }
};

[[nodiscard]] State plus(const State& x, const Vector& error);

/// The state carried to a sample's time, which is `age_s` before the filter's.
struct Moment {
  const State& x;
  const Motion& then;
  const Eigen::Matrix3d& R_e_n;
  double age_s = 0;
};

}  // namespace godwit::tight
