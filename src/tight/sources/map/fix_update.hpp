#pragma once

#include "tight/filter/msckf.hpp"

namespace godwit::tight {

using LevelJacobian = Eigen::Matrix<double, 2, kSize>;

/// A point on the ground as a frame showed it, with the lens that was then believed.
struct SightedPoint {
  Eigen::Vector3d point_c;
  Eigen::Vector2d principal_point = Eigen::Vector2d::Zero();  // the states
  double width_per_focal = 1;
};

/// Where that point lies, north and east of `from_e`.
[[nodiscard]] Prediction<2, kSize> predict_ground_point(const State& x, const CameraPose& camera,
                                                        const Eigen::Matrix3d& R_e_n, const SightedPoint& point,
                                                        const Eigen::Vector3d& from_e);
/// The part of that Jacobian which is the camera's own position.
[[nodiscard]] LevelJacobian position_jacobian(const CameraPose& camera, const Eigen::Matrix3d& R_e_n);

/// How far a map or a trail may be off at one place.
struct ReferenceError {
  Prediction<2, kSize> known;  // what the states say of where it shows the place, less where that is
  /// The covariance of the position from which a trail was laid. The present position has inherited that error.
  Eigen::Matrix2d inherited_m2 = Eigen::Matrix2d::Zero();
  /// Of an error that is its own, and the same in each fix from it; then of one that is new in each.
  Eigen::Matrix2d lasting_m2 = Eigen::Matrix2d::Zero();
  Eigen::Matrix2d own_m2 = Eigen::Matrix2d::Zero();
};

/// A fix set against a filter. It can take back only the error that has come since its reference was laid, however
/// often it is repeated. docs/derivations.md has the method.
class FixUpdate {
 public:
  FixUpdate(const Msckf& filter, const Prediction<2, kSize>& point, const LevelJacobian& by_position,
            const ReferenceError& reference, double variance_m2);

  [[nodiscard]] const Eigen::Vector2d& innovation_ne() const { return innovation_ne_; }
  /// In squared sigmas, as if the reference's error were its own: the filter may have mended that error in itself.
  [[nodiscard]] double chi2() const { return chi2_; }
  /// How the other states bear on the drift since an outage's own piece was laid is not known. So a fix that is not
  /// anchored moves only the position.
  void apply(bool is_anchored, Msckf& filter) const;

 private:
  LevelJacobian H_;
  Eigen::Vector2d innovation_ne_;
  Eigen::Matrix2d noise_m2_;
  double least_m2_;  // on both axes together
  double chi2_;
};

}  // namespace godwit::tight
