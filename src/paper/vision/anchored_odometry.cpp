#include "paper/vision/anchored_odometry.hpp"

namespace godwit {
namespace {

OdometryOptions options_for(const Config& config) {
  OdometryOptions options = odometry_options(config.tuning);
  options.is_as_published = options.is_as_published || config.odometry == OdometryKind::kPublished;
  return options;
}

}  // namespace

AnchoredOdometry::AnchoredOdometry(const Config& config, bool has_priors, const AnchoredOdometryOptions& options)
    : options_(options),
      T_b_c_{renormalised(config.camera->R_b_c), config.camera->position_b},
      delay_(from_seconds(config.camera->delay_s)),
      clock_drift_(config.camera->clock_drift),
      odometry_(config.camera->lens, config.camera->readout_s, options_for(config)),
      anchor_(options.anchor),
      has_priors_(has_priors) {}

VisualFix AnchoredOdometry::track(const CameraSample& sample, const MotionHistory& history, const Motion& inertial,
                                  const Pose& T_e_reference, bool has_gnss, double gnss_delay_s) {
  if (!first_stamp_) first_stamp_ = sample.time;
  const Tracking tracking = odometry_.track(sample.content, frame_guess(history, inertial, T_b_c_));
  VisualFix fix{.outcome = outcome_of(tracking)};
  if (fix.outcome != Outcome::kUsed) return fix;

  if (anchored_scene_ != odometry_.scene().first()) {
    anchored_scene_ = odometry_.scene().first();
    anchor_.clear();
  }
  fix.is_own = !has_gnss && anchor_.span_s() >= options_.shortest_fit_s;
  if (!fix.is_own) {
    const Pose T_e_c = T_e_reference * T_b_c_;
    if (tracking == Tracking::kKeyframe) {
      anchor_.set_gnss_delay(gnss_delay_s);
      anchor_.learn(odometry_.scene(), T_e_c, ned_axes(inertial.position) * inertial.velocity_n);
    }
    anchor_.pin(odometry_.fit().T_m_c.t, T_e_c.t);
  } else if (has_priors_) {
    apply_priors(inertial, to_seconds(inertial.time - *tracked_.last()));
  }
  tracked_.mark(inertial.time);
  fix.T_e_b = anchor_.to_earth(odometry_.fit().T_m_c) * T_b_c_.inverse();
  return fix;
}

void AnchoredOdometry::recalibrate(const CameraCalibration& camera) {
  T_b_c_.R = renormalised(camera.R_b_c);
  delay_ = from_seconds(camera.delay_s);
  clock_drift_ = camera.clock_drift;
  odometry_.recalibrate(CameraModel(working_lens(camera.lens), camera.readout_s));
  anchor_.keep_last(options_.recalibrated_fit);
}

void AnchoredOdometry::apply_priors(const Motion& inertial, double dt_s) {
  const Pose T_e_c = anchor_.to_earth(odometry_.fit().T_m_c);
  const Geodetic position = to_geodetic(T_e_c * T_b_c_.inverse().t);
  const Eigen::Matrix3d R_n_c = ned_axes(position).transpose() * T_e_c.R;
  // Both verticals are compared in the camera's axes, so that a gap in heading plays no part.
  const Eigen::Matrix3d R_c_inertial = (inertial.R_n_b * T_b_c_.R).transpose();
  const Eigen::Vector3d tilt_c = R_n_c.row(2).transpose().cross(R_c_inertial.col(2));
  const double track_rad = std::atan2(inertial.velocity_n.y(), inertial.velocity_n.x());
  const Eigen::Matrix<double, 3, 2> axes_c = R_c_inertial * so3_exp({0, 0, track_rad}).leftCols<2>();
  const VisualGap gap{.pitch_rad = tilt_c.dot(axes_c.col(1)),
                      .bank_rad = tilt_c.dot(axes_c.col(0)),
                      .altitude_m = position.alt_m - inertial.position.alt_m};
  const Eigen::Vector2d nudge_rad = prior_nudge_rad(gap, inertial.velocity_n.head<2>().norm(), dt_s, options_.priors);
  if (nudge_rad.isZero(0)) return;
  // The next frame's fit would undo a change to one pose, so the scene turns with it.
  anchor_.turn_about(odometry_.fit().T_m_c, axes_c * nudge_rad);
}

void AnchoredOdometry::report(Health& health) const {
  health.tracked_points = odometry_.fit().inliers;
  health.vision_restarts = odometry_.restarts();
}

}  // namespace godwit
