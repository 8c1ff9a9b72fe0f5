#include "tight/sources/map/fix_fusion.hpp"

#include <cmath>

#include "tight/sources/wind.hpp"

namespace godwit::tight {

FixUpdate FixFusion::update_of(const MapFix& fix, const Sighting& sighting, const ReferenceError& reference,
                               const Context& context) const {
  const Msckf& filter = context.filter;
  const Lens& lens = context.front_end->camera.lens;
  const CameraPose pose = context.front_end->camera_pose(sighting.stamp, context);
  const SightedPoint point{fix.point_c, sighting.principal_point, lens.width_px / lens.fx_px};
  const Eigen::Vector3d lever_n = filter.R_e_n().transpose() * pose.T_e_c.R * fix.point_c;
  // Successive strips are mostly the same ground, and together say no more than one.
  const double shared =
      sighting.strip_m > 0 ? std::max(sighting.strip_m / (sighting.new_ground_m + 1), 1.0) : options_.shared_views;
  const double variance_m2 =
      shared * (fix.variance_m2 + square(options_.depth_error) * lever_n.head<2>().squaredNorm()) +
      square(options_.jitter_rad * lever_n.z());
  return {filter, predict_ground_point(filter.state(), pose, filter.R_e_n(), point, fix.on_map_e),
          position_jacobian(pose, filter.R_e_n()), reference, variance_m2};
}

double FixFusion::link_sigma_m(const MapFix& fix, const Sighting& sighting) const {
  return std::sqrt(2 * fix.variance_m2 +
                   square(options_.wobble_rad) * (square(sighting.height_m) + square(sighting.strip_m / 2)));
}

void FixFusion::mend_velocity(const FixChain& chain, double link_sigma_m, Context& context) const {
  Msckf& filter = context.filter;
  const double span_s = chain.open_s();
  if (chain.parted_ne().norm() <= 3 * link_sigma_m + 2 * speed_sigma_mps(filter) * span_s ||
      span_s < options_.shortest_parting_s)
    return;
  const Eigen::Vector2d rate_ne = chain.parted_ne() / span_s;
  for (int axis = 0; axis < 2; ++axis) {
    Vector velocity = Vector::Zero();
    velocity.segment<3>(kVelocity) = filter.R_e_n().col(axis);
    filter.inflate_along(velocity + Vector::Unit(Wind::kSteady + axis), 4 * rate_ne.squaredNorm());
    filter.observe(velocity.transpose(), rate_ne[axis], square(2 * link_sigma_m / span_s));
  }
  filter.inject_error();
  context.announce({Event::Kind::kJumped});
}

void FixFusion::observe_heading(const MapFix& fix, const Sighting& sighting, Context& context) {
  // A lens's errors and the ground's slope shear a view, which a fit takes partly for a turn.
  constexpr double kSigmaRad = 0.015;
  Msckf& filter = context.filter;
  const CameraPose pose = context.front_end->camera_pose(sighting.stamp, context);
  const Eigen::RowVector3d down_e = filter.R_e_n().col(2).transpose();
  const double turned_rad = down_e.dot(so3_log(pose.T_e_c.R * sighting.R_e_c.transpose()));
  filter.observe(down_e.lazyProduct(pose.jacobian.topRows<3>()), wrap_angle(fix.found.turn_rad - turned_rad),
                 square(kSigmaRad));
}

}  // namespace godwit::tight
