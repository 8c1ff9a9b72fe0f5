#include "tight/sources/trail/surveyed_trail.hpp"

#include <Eigen/Cholesky>

#include "tight/sources/camera/camera_clock.hpp"
#include "tight/sources/camera/principal_point.hpp"
#include "tight/sources/gnss/gnss_fusion.hpp"

namespace godwit::tight {
namespace {

/// Those that move a view and hardly change.
constexpr auto kSurveyedStates =
    std::to_array<int>({kAccelBias, kAccelBias + 1, kAccelBias + 2, kMount, kMount + 1, kMount + 2, CameraClock::kDelay,
                        GnssFusion::kDelay, PrincipalPoint::kState, PrincipalPoint::kState + 1});
static_assert(kSurveyedStates.size() == PieceSurvey::kCalibrations);

}  // namespace

PieceSurvey::Knowledge::Knowledge(const Msckf& filter, const Eigen::Matrix3d& stated_R_b_c)
    : values(filter.state().additive(kSurveyedStates)),
      covariance(filter.covariance()(kSurveyedStates, kSurveyedStates)) {
  values.head<6>() << filter.state().accel_bias_b, so3_log(filter.state().R_b_c * stated_R_b_c.transpose());
}

PieceSurvey::PieceSurvey(const Geodetic& middle, const LevelJacobian& by_state, const LevelJacobian& by_position,
                         const Msckf& filter, const Knowledge& then, bool has_gnss)
    : middle_(middle), calibrations_(then.values), inherited_m2_(filter.covariance_of(by_position)) {
  auto covariance = then.covariance;
  covariance.diagonal().array() += 1e-12;  // for those that are not learned
  const auto solver = covariance.ldlt();
  // Returns the covariance that the calibrations explain.
  const auto regress = [&](const LevelJacobian& error) -> Eigen::Matrix2d {
    Eigen::Matrix<double, kCalibrations, 2> shared;
    for (int i = 0; i < kCalibrations; ++i)
      shared.row(i) = error.lazyProduct(filter.covariance().col(kSurveyedStates[i]).head<kSize>());
    const Eigen::Matrix<double, 2, kCalibrations> slope = solver.solve(shared).transpose();
    by_calibrations_ += slope;
    return slope.lazyProduct(shared);
  };
  const LevelJacobian by_lever = by_state - by_position;
  own_m2_ = std::max((filter.covariance_of(by_lever) - regress(by_lever)).trace() / 2, 0.0);
  // Without GNSS, what the calibrations did to the position is in the present one too.
  if (has_gnss) inherited_m2_ -= regress(by_position);
}

Geodetic PieceSurvey::middle(const Knowledge& now) const {
  const Eigen::Vector2d shift_ne = by_calibrations_ * (now.values - calibrations_);
  return LocalEarth(middle_).moved({shift_ne.x(), shift_ne.y(), 0});
}

double PieceSurvey::variance_m2(const Knowledge& now) const {
  return inherited_m2_.trace() + 2 * own_m2_ +
         by_calibrations_.lazyProduct(now.covariance).cwiseProduct(by_calibrations_).sum();
}

ReferenceError PieceSurvey::error(double bias_variance) const {
  ReferenceError error{
      .inherited_m2 = inherited_m2_,
      .lasting_m2 = own_m2_ * Eigen::Matrix2d::Identity() +
                    bias_variance * by_calibrations_.leftCols<3>() * by_calibrations_.leftCols<3>().transpose()};
  error.known.jacobian(Eigen::all, kSurveyedStates) = -by_calibrations_;
  return error;
}

void PieceSurvey::freeze(const Geodetic& middle, double variance_m2) {
  middle_ = middle;
  by_calibrations_.setZero();
  inherited_m2_.diagonal().array() += std::max((variance_m2 - inherited_m2_.trace()) / 2 - own_m2_, 0.0);
}

}  // namespace godwit::tight
