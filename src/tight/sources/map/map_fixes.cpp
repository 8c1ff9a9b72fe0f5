#include "tight/sources/map/map_fixes.hpp"

#include <cmath>

#include "tight/sources/barometer.hpp"

namespace godwit::tight {

MapFixes::MapFixes(const Setup& setup, GroundSight& sight, const MapFixesOptions& options)
    : GroundFixes(sight, options.fixes),
      options_(options),
      offset_sigma_m_(setup.config.map_offset_sigma_m),
      map_(setup.config.map) {
  if (setup.start.handover && setup.start.handover->is_lost) lost_on_ = map_->extent();
}

void MapFixes::declare(Prior& prior) const {
  prior.declare(kOffset, 2, {.sigma = offset_sigma_m_, .correlation_s = options_.offset_lasts_s});
}

std::optional<GroundFixes::Target> MapFixes::aim(const GroundWindow& /*window*/, bool /*is_wide*/,
                                                 const Context& context) {
  const Msckf& filter = context.filter;
  const double variance_m2 =
      filter.covariance_n(kPosition).topLeftCorner<2, 2>().trace() + filter.covariance()(kOffset, kOffset);
  return Target{map_.get(), std::sqrt(variance_m2),
                std::max(context.worst_drift.distance_m(), schedule().usual_slack_m())};
}

std::optional<GroundFixes::Claim> MapFixes::claim_of(const MapFix& /*fix*/, const Msckf& filter) const {
  Claim claim{.shows_north = true};
  claim.reference.known.value = offset_ne(filter.state());
  claim.reference.known.jacobian.middleCols<2>(kOffset).setIdentity();
  return claim;
}

void MapFixes::on_fix(const MapFix& fix, Context& context) {
  const std::optional<double> elevation_m = map_->elevation_m(view().window_if(fix.found).centre);
  double ground_alt_m = view().window().centre.alt_m + (1 - fix.found.scale) * view().height_m();
  if (is_lost() && chain().count() == 1) {
    try_place(elevation_m ? std::optional(*elevation_m - ground_alt_m) : std::nullopt, context);
    ground_alt_m = elevation_m.value_or(ground_alt_m);
  }
  sight().note_fix(ground_alt_m, 0, seen_alt_m(), elevation_m, context);
}

void MapFixes::try_place(std::optional<double> rise_m, Context& context) {
  Msckf& filter = context.filter;
  const FixChain::Link lead = chain().last();
  const double turn_rad = std::abs(lead.turn_rad) > options_.gross_turn_rad ? lead.turn_rad : 0;
  const Geodetic place =
      LocalEarth(filter.motion().position).moved({lead.asked_ne.x(), lead.asked_ne.y(), -rise_m.value_or(0)});
  const Eigen::Matrix3d R_new_old = ned_axes(place) * so3_exp({0, 0, turn_rad}) * filter.R_e_n().transpose();
  State x = filter.state();
  x.T_e_b = {R_new_old * x.T_e_b.R, to_ecef(place)};
  x.velocity_e = R_new_old * x.velocity_e;
  x.additive[Barometer::kOffset] -= (1 + x.additive[Barometer::kScale]) * rise_m.value_or(0);
  if (turn_rad != 0) {
    context.reset_heading(x, {2e-3, 2e-3, square(options_.found_heading_sigma_rad)});
  } else {
    filter.replace(x);
    context.announce({Event::Kind::kJumped});
  }
  chain().follow(lead.asked_ne, turn_rad);
}

GroundFixes::Verdict MapFixes::judge_against_gnss(const FixUpdate& update, bool fits, Context& context) {
  const Time now = context.now();
  const Eigen::Vector2d offset = offset_ne(context.filter.state());
  if (fitting_gnss_ >= options_.fixes_to_prove) {
    const double apart_m = (offset + update.innovation_ne() - proven_offset_ne_).norm();
    if (apart_m < false_gnss_m() / 5) proven_at_ = now;
    if (apart_m < false_gnss_m()) return Verdict::kFuse;
    context.announce({Event::Kind::kGnssOffGround, proven_at_, apart_m});
    for (int axis = 0; axis < 2; ++axis) {
      context.filter.replace(kOffset + axis, proven_offset_ne_[axis]);
      context.filter.reinitialise(kOffset + axis, square(offset_sigma_m_));
    }
    return Verdict::kGnssIsFalse;
  }
  if (fits) {
    // Until a turn, a tilt of the mount looks like an offset, and neither is known.
    const double offset_variance_m2 = context.filter.covariance().block<2, 2>(kOffset, kOffset).trace() / 2;
    if (offset_variance_m2 < square(false_gnss_m() / 5)) ++fitting_gnss_;
    proven_offset_ne_ = offset;
    proven_at_ = now;
    return Verdict::kFuse;
  }
  if (update.innovation_ne().norm() < options_.elsewhere_m) return Verdict::kFuse;
  has_refused_offset_ = true;
  context.watch.faults.note(Fault::kMapElsewhere, now);
  return Verdict::kWait;
}

void MapFixes::give_way(double variance_m2, bool has_gnss, Msckf& filter) const {
  has_gnss ? filter.inflate(kOffset, {variance_m2, variance_m2, 0}) : filter.inflate_place(variance_m2);
}

void MapFixes::publish(Context& context) const {
  const Time now = context.now();
  SensorHealth& told = context.situation.health.map = health(now);
  if (has_refused_offset_ && !is_live(now)) told.state = SensorState::kFaulty;
  context.situation.lost_on = lost_on_;
  const bool has_given_up = is_lost() && schedule().failures() >= options_.searches_before_warning;
  const bool is_unused = !has_given_up && !has_refused_offset_ && told.used == 0;
  context.watch.faults.hold(Fault::kNotOnMap, has_given_up ? std::optional(now) : std::nullopt);
  context.watch.faults.hold(Fault::kMapUnused, is_unused ? std::optional(now) : std::nullopt);
}

}  // namespace godwit::tight
