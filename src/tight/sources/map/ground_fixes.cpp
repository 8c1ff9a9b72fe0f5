#include "tight/sources/map/ground_fixes.hpp"

#include <cmath>

#include "tight/sources/camera/principal_point.hpp"

namespace godwit::tight {

GroundFixes::GroundFixes(GroundSight& sight, const GroundFixesOptions& options)
    : options_(options),
      sight_(sight),
      fusion_(options.fusion),
      schedule_(options.schedule),
      chain_(options.chain),
      search_(options.search) {}

void GroundFixes::on_frame(const ImageSample& sample, Context& context) {
  const Time now = context.now();
  const FrontEnd& front = *context.front_end;
  if (search_.is_busy() || !schedule_.is_due(now) || front.odometry.is_blank() || front.is_stabilised ||
      is_on_the_ground(context.watch.flight.phase())) {
    return;
  }
  schedule_.pass(now);
  const Map* const map = imagery();
  const Msckf& filter = context.filter;
  const bool is_on_the_map = !lost_on() || chain_.count() > 0;
  // Each guess covers about a factor of two.
  const RoughHeight guessed{options_.lowest_guess_m * std::pow(1.9, schedule_.failures() % options_.guessed_heights),
                            1};
  const std::optional<RoughHeight> known = sight_.height(context, is_on_the_map ? map : nullptr);
  if (!known && !front.tracked_stamp && front.elapsed_s(now) < to_seconds(options_.longest_start)) return;
  const RoughHeight height = known.value_or(guessed);
  const Viewpoint viewpoint = sight_.viewpoint(context, height.value_m);
  std::optional<GroundWindow> footprint = GroundView::footprint(viewpoint);
  if (!footprint) return;

  const bool is_wide = schedule_.may_go_wide(now);
  const std::optional<Target> target =
      aim(footprint->around(offset_ne(filter.state()) + chain_.last().asked_ne, 0), is_wide, context);
  if (!target) chain_.miss();
  if (!target && is_wide) schedule_.widen();
  if (!target || (!is_wide && !is_on_the_map)) return;
  const double pixel_m = target->map->pixel_m_at(filter.motion().position);
  footprint = GroundView::footprint(viewpoint, pixel_m);
  if (footprint) {
    const bool has_relief = sight_.has_points() || (is_on_the_map && target->sigma_m < options_.sharp_place_m);
    sight_.take(viewpoint, *footprint, has_relief ? target->map : nullptr, view_);
  } else if (!sight_.take_strip(viewpoint, context, pixel_m, view_)) {
    ++counts_.received;
    ++counts_.skipped;
    if (!known) schedule_.widen();
    return;
  }
  seen_alt_m_ = sight_.seen_alt_m(viewpoint, view_.window());
  sighting_ = {sample.time, viewpoint.T_e_c.R, filter.state().additive.segment<2>(PrincipalPoint::kState),
               view_.height_m(), sight_.flown_m()};
  if (view_.is_strip()) {
    sighting_.strip_m = view_.window().longer_side_m();
    sighting_.new_ground_m = sight_.flown_m() - used_at_m_;
  }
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
  const double near_m = chain_.is_open() ? chain_.slack_m(sighting_.stamp, 0, speed_sigma_mps(filter))
                                         : schedule_.sigmas() * target.sigma_m;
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

void GroundFixes::search(Context& context) {
  if (!search_.is_busy()) return;
  const Time now = context.now();
  const bool is_lost = lost_on().has_value();
  // A search from higher up is far quicker, so one that began in the climb is given up.
  const double height_m = context.filter.motion().position.alt_m - view_.window().centre.alt_m;
  if (is_lost && height_m > options_.outgrown_factor * view_.height_m()) return search_.abandon();
  for (int steps = schedule_.take_steps(now, search_, is_lost); steps > 0 && search_.is_busy(); --steps) search_.step();
  if (search_.is_busy()) return;
  ++counts_.received;
  if (view_.is_strip() && !is_lost)
    sight_.strip().note_match(view_.window().width, search_.fix() ? search_.fix()->sigmas : 0);
  if (search_.fix()) {
    context.fuse_pending();
    judge(*search_.fix(), context);
  } else {
    ++counts_.skipped;
    chain_.miss();
  }
  schedule_.end(now, search_, chain_.is_open() && !context.situation.has_gnss, is_lost);
}

void GroundFixes::judge(const MapFix& fix, Context& context) {
  const Msckf& filter = context.filter;
  const Time now = context.now();
  ++counts_.rejected;
  const std::optional<Claim> claim = claim_of(fix, filter);
  if (!claim) return;
  const Geodetic believed = view_.centred_at(view_.window().centre).nadir;
  const Eigen::Vector2d asked_ne = LocalEarth(believed).step_to(fix.found.nadir).head<2>() - offset_ne(filter.state());
  chain_.add({asked_ne, fix.found.turn_rad, sighting_.stamp, sighting_.flown_m}, fusion_.link_sigma_m(fix, sighting_),
             speed_sigma_mps(filter));
  const bool is_lost = lost_on().has_value();
  on_fix(fix, context);
  if (now - sighting_.stamp > options_.oldest_fix || (is_lost && chain_.count() == 1)) return;

  const FixUpdate update = fusion_.update_of(fix, sighting_, claim->reference, context);
  const bool fits = update.chi2() < options_.gate_chi2 && !is_lost;
  if (!chain_.is_proof(fits, is_lost,
                       fix.found.scale * std::max(view_.window().shorter_side_m(), sighting_.strip_m / 2)))
    return;
  if (!fits && !may_overrule()) return;
  const Verdict verdict = context.situation.has_gnss ? judge_against_gnss(update, fits, context) : Verdict::kFuse;
  if (verdict == Verdict::kWait && !fits) return;
  --counts_.rejected;
  ++counts_.used;
  if (verdict == Verdict::kWait) return chain_.note_used();
  fuse(fix, verdict == Verdict::kGnssIsFalse || (!fits && !context.situation.has_gnss), context);
  used_at_ = now;
  used_at_m_ = sighting_.flown_m;
  if (claim->is_anchored) anchored_at_ = now;
  on_used(context);
}

void GroundFixes::fuse(const MapFix& fix, bool overrules, Context& context) {
  Msckf& filter = context.filter;
  const Pose before = filter.state().T_e_b;
  const Eigen::Vector2d offset_before_ne = offset_ne(filter.state());
  const bool has_gnss = context.situation.has_gnss;
  if (overrules) context.announce({Event::Kind::kOverruled});
  if (!has_gnss) fusion_.mend_velocity(chain_, fusion_.link_sigma_m(fix, sighting_), context);
  context.fuse_pending();
  if (const std::optional<Claim> claim = claim_of(fix, filter)) {
    const FixUpdate first = fusion_.update_of(fix, sighting_, claim->reference, context);
    // This puts the fix at half a sigma.
    if (overrules || first.chi2() > (has_gnss ? options_.gate_with_gnss_chi2 : options_.gate_chi2))
      give_way(4 * first.innovation_ne().squaredNorm(), has_gnss, filter);
    fusion_.update_of(fix, sighting_, claim->reference, context).apply(claim->is_anchored, filter);
    // A strip's turn is measured only by a wide search. Otherwise the fixes give the heading over time.
    if (claim->shows_north && (!view_.is_strip() || search_.wide_steps() > 0))
      FixFusion::observe_heading(fix, sighting_, context);
    filter.inject_error();
  }

  const Eigen::Vector3d moved_e = filter.state().T_e_b.t - before.t;
  const Eigen::Vector3d moved_n = filter.R_e_n().transpose() * moved_e;
  chain_.follow(moved_n.head<2>() + offset_ne(filter.state()) - offset_before_ne,
                filter.R_e_n().col(2).dot(so3_log(filter.state().T_e_b.R * before.R.transpose())));
  chain_.note_used();
  if (!overrules && moved_n.norm() < options_.longest_slide_m) return context.output.note_correction(moved_e);
  context.output.release();
  ++context.situation.resets;
  context.announce({Event::Kind::kMoved});
}

SensorHealth GroundFixes::health(Time now) const {
  SensorHealth health = counts_;
  health.state = is_live(now) ? SensorState::kGood : used_at_ ? SensorState::kSilent : SensorState::kStarting;
  return health;
}

}  // namespace godwit::tight
