#include "tight/sources/map/ground_fixes.hpp"

#include <cmath>

#include "tight/sources/camera/principal_point.hpp"
#include "tight/sources/gnss/gnss.hpp"
#include "tight/sources/tracks/tracks.hpp"
#include "tight/sources/wind.hpp"

namespace godwit::tight {
namespace {

double speed_sigma_mps(const Msckf& filter) { return filter.sigmas<3>(kVelocity).maxCoeff(); }

}  // namespace

GroundFixes::GroundFixes(const Setup& setup, const GroundFixesOptions& options)
    : CameraSource(setup),
      options_(options),
      schedule_(options.schedule),
      chain_(options.chain),
      search_(options.search) {}

void GroundFixes::on_frame(const ImageSample& sample, Context& context) {
  const Time now = context.now();
  const Tracks& tracks = *context.find<Tracks>();
  if (search_.is_busy() || !schedule_.is_due(now) || tracks.odometry().is_blank() || tracks.is_stabilised() ||
      is_on_the_ground(context.watch.flight.phase())) {
    return;
  }
  schedule_.pass(now);
  const Map* const map = imagery(context);
  if (map == nullptr) return;
  GroundSight& sight = *context.find<GroundSight>();
  const Msckf& filter = context.filter;
  const bool is_on_the_map = !lost_on() || chain_.count() > 0;
  // Each guess covers about a factor of two.
  const RoughHeight guessed{options_.lowest_guess_m * std::pow(1.9, schedule_.failures() % options_.guessed_heights),
                            1};
  const std::optional<RoughHeight> known = sight.height(context, is_on_the_map ? map : nullptr);
  if (!known && tracks.is_starting(now)) return;
  const RoughHeight height = known.value_or(guessed);
  const Viewpoint viewpoint = sight.viewpoint(context, height.value_m);
  std::optional<GroundWindow> footprint = GroundView::footprint(viewpoint);
  if (!footprint) return;

  const bool is_wide = schedule_.may_go_wide(now);
  const std::optional<Target> target =
      aim(footprint->around(offset_ne(filter.state()) + chain_.last().asked_ne, 0), is_wide, context);
  if (!target) chain_.miss();
  if (!target && is_wide) schedule_.widen();
  if (!target || (!is_wide && !is_on_the_map)) return;
  footprint = GroundView::footprint(viewpoint, target->map->pixel_m());
  if (!footprint) {
    ++counts_.received;
    ++counts_.skipped;
    if (!known) schedule_.widen();
    return;
  }

  const bool has_relief = sight.has_points() || (is_on_the_map && target->sigma_m < options_.sharp_place_m);
  sight.take(viewpoint, *footprint, has_relief ? target->map : nullptr, view_);
  seen_alt_m_ = sight.seen_alt_m(viewpoint, *footprint);
  stamp_ = sample.time;
  R_e_c_ = viewpoint.T_e_c.R;
  principal_point_ = filter.state().additive.segment<2>(PrincipalPoint::kState);
  flown_m_ = sight.flown_m();
  search_.begin(view_, *target->map, plan(*target, height, is_wide, context));
  schedule_.begin(now);
}

SearchPlan GroundFixes::plan(const Target& target, const RoughHeight& height, bool is_wide,
                             const Context& context) const {
  const Msckf& filter = context.filter;
  const std::optional<MapExtent> whole = lost_on();
  const bool has_lead = chain_.count() > 0;
  const GroundWindow expected = view_.window().around(offset_ne(filter.state()) + chain_.last().asked_ne, 0);
  SearchPlan plan{.guess = view_.centred_at(expected.centre, chain_.last().turn_rad)};
  const double near_m =
      chain_.is_open() ? chain_.slack_m(stamp_, 0, speed_sigma_mps(filter)) : schedule_.sigmas() * target.sigma_m;
  if (has_lead || !whole) plan.near_m = near_m;
  if (!is_wide) return plan;
  const double reach_m = chain_.is_open() ? near_m : schedule_.reach_m(target.sigma_m, target.slack_m);
  const double least_m = options_.search.matcher.shortest_reach_px * expected.pixel_m;
  plan.spread = schedule_.spread(Eigen::Vector2d::Constant(std::max(reach_m, least_m)),
                                 std::sqrt(filter.heading_variance()), height.sigma);
  if (whole && !has_lead) {
    plan.middle = whole->middle;
    plan.spread->reach_ne = whole->reach_ne;
  }
  return plan;
}

void GroundFixes::after_imu(Context& context) {
  if (!search_.is_busy()) return;
  const Time now = context.now();
  const bool is_lost = lost_on().has_value();
  // A search from higher up is far quicker, so one that began in the climb is given up.
  const double height_m = context.filter.motion().position.alt_m - view_.window().centre.alt_m;
  if (is_lost && height_m > options_.outgrown_factor * view_.height_m()) return search_.abandon();
  for (int steps = schedule_.take_steps(now, search_, is_lost); steps > 0 && search_.is_busy(); --steps) search_.step();
  if (search_.is_busy()) return;
  ++counts_.received;
  if (search_.fix()) {
    context.fuse_pending();
    judge(*search_.fix(), context);
  } else {
    ++counts_.skipped;
    chain_.miss();
  }
  schedule_.end(now, search_, chain_.is_open() && !context.find<Gnss>()->is_live(now), is_lost);
}

FixUpdate GroundFixes::update_of(const MapFix& fix, const Claim& claim, const Context& context) const {
  const Msckf& filter = context.filter;
  const CameraPose pose = context.find<Tracks>()->camera_pose(stamp_, context);
  const SightedPoint point{fix.point_c, principal_point_, camera().lens.width_px / camera().lens.fx_px};
  const Eigen::Vector3d lever_n = filter.R_e_n().transpose() * pose.T_e_c.R * fix.point_c;
  const double variance_m2 =
      options_.shared_views * (fix.variance_m2 + square(options_.depth_error) * lever_n.head<2>().squaredNorm()) +
      square(options_.jitter_rad * lever_n.z());
  return {filter, predict_ground_point(filter.state(), pose, filter.R_e_n(), point, fix.on_map_e),
          position_jacobian(pose, filter.R_e_n()), claim.reference, variance_m2};
}

void GroundFixes::judge(const MapFix& fix, Context& context) {
  const Msckf& filter = context.filter;
  const Time now = context.now();
  Gnss& gnss = *context.find<Gnss>();
  ++counts_.rejected;
  const std::optional<Claim> claim = claim_of(fix, filter);
  if (!claim) return;
  const Geodetic believed = view_.centred_at(view_.window().centre).nadir;
  const Eigen::Vector2d asked_ne = LocalEarth(believed).step_to(fix.found.nadir).head<2>() - offset_ne(filter.state());
  chain_.add({asked_ne, fix.found.turn_rad, stamp_, flown_m_}, link_sigma_m(fix), speed_sigma_mps(filter));
  const bool is_lost = lost_on().has_value();
  on_fix(fix, context);
  if (now - stamp_ > options_.oldest_fix || (is_lost && chain_.count() == 1)) return;

  const FixUpdate update = update_of(fix, *claim, context);
  const bool fits = update.chi2() < options_.gate_chi2 && !is_lost;
  if (!chain_.is_proof(fits, is_lost, fix.found.scale * view_.window().shorter_side_m())) return;
  if (!fits && !may_overrule()) return;
  const Verdict verdict = gnss.is_live(now) ? judge_against_gnss(update, fits, context) : Verdict::kFuse;
  if (verdict == Verdict::kWait && !fits) return;
  --counts_.rejected;
  ++counts_.used;
  if (verdict == Verdict::kWait) return chain_.note_used();
  fuse(fix, verdict == Verdict::kCondemnGnss || (!fits && !gnss.is_live(now)), context);
  used_at_ = now;
  if (claim->is_anchored) anchored_at_ = now;
  on_used(context);
}

void GroundFixes::fuse(const MapFix& fix, bool overrules, Context& context) {
  Msckf& filter = context.filter;
  const Time now = context.now();
  const Pose before = filter.state().T_e_b;
  const Eigen::Vector2d offset_before_ne = offset_ne(filter.state());
  const bool has_gnss = context.find<Gnss>()->is_live(now);
  if (overrules) broadcast(context.sources, &Source::on_overruled);
  if (!has_gnss) mend_velocity(fix, context);
  context.fuse_pending();
  if (const std::optional<Claim> claim = claim_of(fix, filter)) {
    const FixUpdate first = update_of(fix, *claim, context);
    // This puts the fix at half a sigma.
    if (overrules || first.chi2() > (has_gnss ? options_.gate_with_gnss_chi2 : options_.gate_chi2))
      give_way(4 * first.innovation_ne().squaredNorm(), has_gnss, filter);
    update_of(fix, *claim, context).apply(claim->is_anchored, filter);
    if (claim->shows_north) observe_heading(fix, context);
    filter.inject_error();
  }

  const Eigen::Vector3d moved_e = filter.state().T_e_b.t - before.t;
  const Eigen::Vector3d moved_n = filter.R_e_n().transpose() * moved_e;
  chain_.follow(moved_n.head<2>() + offset_ne(filter.state()) - offset_before_ne,
                filter.R_e_n().col(2).dot(so3_log(filter.state().T_e_b.R * before.R.transpose())));
  chain_.note_used();
  if (!overrules && moved_n.norm() < options_.longest_slide_m) return context.output.note_correction(moved_e);
  context.output.release();
  ++resets_;
  broadcast(context.sources, &Source::on_moved);
}

// Fixes that have parted from the estimate while they were being proven show that its velocity is wrong as well, and
// with it the clones' scale.
void GroundFixes::mend_velocity(const MapFix& fix, Context& context) const {
  Msckf& filter = context.filter;
  const double span_s = chain_.open_s();
  if (chain_.parted_ne().norm() <= 3 * link_sigma_m(fix) + 2 * speed_sigma_mps(filter) * span_s ||
      span_s < options_.shortest_parting_s)
    return;
  const Eigen::Vector2d rate_ne = chain_.parted_ne() / span_s;
  Wind::reopen(2 * rate_ne.norm(), 0, filter);
  for (int axis = 0; axis < 2; ++axis) {
    Msckf::Row h = Msckf::Row::Zero();
    h.segment<3>(kVelocity) = filter.R_e_n().col(axis);
    filter.observe(h, rate_ne[axis], square(2 * link_sigma_m(fix) / span_s));
  }
  filter.inject_error();
  broadcast(context.sources, &Source::on_jump);
}

double GroundFixes::link_sigma_m(const MapFix& fix) const {
  return std::sqrt(2 * fix.variance_m2 + square(options_.wobble_rad * view_.height_m()));
}

void GroundFixes::observe_heading(const MapFix& fix, Context& context) const {
  // A lens's errors and the ground's slope shear a view, which a fit takes partly for a turn.
  constexpr double kSigmaRad = 0.015;
  Msckf& filter = context.filter;
  const CameraPose pose = context.find<Tracks>()->camera_pose(stamp_, context);
  const Eigen::RowVector3d down_e = filter.R_e_n().col(2).transpose();
  const Msckf::Row h = down_e.lazyProduct(pose.jacobian.topRows<3>());
  const double innovation = wrap_angle(fix.found.turn_rad - down_e.dot(so3_log(pose.T_e_c.R * R_e_c_.transpose())));
  const double predicted = filter.covariance_of(h).value();
  filter.observe(h, innovation, std::max(square(kSigmaRad), square(innovation) / options_.gate_chi2 - predicted));
}

void GroundFixes::describe(const Context& context, Estimate& estimate,
                           Eigen::Matrix3d& /*position_covariance_n*/) const {
  if (is_live(context.now())) estimate.aiding = std::max(estimate.aiding, Aiding::kMap);
  estimate.resets += resets_;
}

SensorHealth GroundFixes::health(Time now) const {
  SensorHealth health = counts_;
  health.state = is_live(now) ? SensorState::kGood : used_at_ ? SensorState::kSilent : SensorState::kStarting;
  return health;
}

}  // namespace godwit::tight
