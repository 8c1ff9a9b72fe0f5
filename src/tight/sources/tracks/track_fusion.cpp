#include "tight/sources/tracks/track_fusion.hpp"

#include "tight/sources/camera/readout.hpp"
#include "tight/sources/camera/track_slip.hpp"

namespace godwit::tight {
namespace {

LensMatrix edge_metric(const Odometry& odometry) {
  const Scene& scene = odometry.scene();
  return edge_metric_px2(odometry.camera(), scene.keyframe(scene.newest()).motion, odometry.height());
}

}  // namespace

std::optional<bool> TrackFusion::fuse_at_keyframe(Context& context) {
  Odometry& odometry = context.front_end->odometry;
  jello_.find(odometry.camera(), odometry.scene(), odometry.residual_variance());
  const std::optional<bool> is_accepted = fuse(false, context);
  follow_lens(context);
  return is_accepted;
}

std::optional<bool> TrackFusion::fuse(bool is_ending, Context& context) {
  Odometry& odometry = context.front_end->odometry;
  Msckf& filter = context.filter;
  // A lens that is far from known bends the scene, and the linear model with it: the narrower, the further.
  const LensMatrix covariance = filter.covariance().block<kLensStates, kLensStates>(kFirstLensState, kFirstLensState);
  const double edge_px = corner_px(odometry.camera().lens());
  const double narrowness =
      std::max(square(options_.usual_corner_tangent * odometry.camera().focal_px() / edge_px), 1.0);
  const double second_order_px =
      options_.lens_second_order * narrowness * edge_metric(odometry).cwiseProduct(covariance).sum() / edge_px;
  CameraBelief belief{odometry.camera(), lens_, square(second_order_px / odometry.options().tracking.typical_sigma_px)};
  // Until the shutter is known to roll, wobbles would only hide the errors of the lens.
  if (std::abs(odometry.camera().readout_s()) > options_.rolling_sigmas * filter.sigma(Readout::kState))
    belief.wobble = jello_.prior();
  if (!constraint_.gather(odometry.scene(), belief, context.front_end->clones, is_ending)) return std::nullopt;

  context.fuse_pending();
  const Eigen::Vector3d before_e = filter.state().T_e_b.t;
  const bool is_accepted = update_.apply(constraint_, filter, has_settled());
  context.output.note_correction(filter.state().T_e_b.t - before_e);
  if (!has_settled())
    calm_updates_ = is_accepted && update_.velocity_chi2() < options_.calm_chi2 ? calm_updates_ + 1 : 0;
  return is_accepted;
}

void TrackFusion::follow_lens(Context& context) {
  Odometry& odometry = context.front_end->odometry;
  LensVector learned = lens_states(context.filter.state());
  learned.segment<2>(TrackSlip::kState - kFirstLensState).setZero();  // no model of a lens has it
  if ((learned - lens_).dot(edge_metric(odometry) * (learned - lens_)) < square(options_.stale_lens_px)) return;
  Config config{.camera = context.front_end->camera};
  CalibrationSigmas sigmas;
  context.calibrate(config, sigmas);
  odometry.recalibrate(CameraModel(working_lens(config.camera->lens), config.camera->readout_s));
  lens_ = learned;
}

}  // namespace godwit::tight
