#include "tight/sources/trail/trail_fixes.hpp"

#include <cmath>

namespace godwit::tight {

TrailFixes::TrailFixes(const Setup& setup, GroundSight& sight, TrailLayer& layer, const TrailFixesOptions& options)
    : GroundFixes(sight, options.fixes),
      options_(options),
      layer_(layer),
      accel_random_walk_(options.warming_factor * setup.config.imu.accel_random_walk) {
  constexpr int kUsualMostShown = 128;
  shown_.pictures.reserve(kUsualMostShown);
  shown_.slots.reserve(kUsualMostShown);
  shown_.blender.reserve(MapEdges::kPixelsPerStep);
}

bool TrailFixes::serves(int slot, const GroundWindow& window) const {
  const Trail::Piece& piece = kept_->trail.pieces()[slot];
  const GroundWindow& own = piece.picture.window;
  return piece.is_kept &&
         sight().flown_m() - kept_->entries[slot].flown_m >
             options_.left_behind * std::max(own.diagonal_m(), window.diagonal_m()) &&
         std::max(own.pixel_m, window.pixel_m) < options_.height_factor * std::min(own.pixel_m, window.pixel_m);
}

std::optional<GroundFixes::Target> TrailFixes::aim(const GroundWindow& window, bool is_wide, const Context& context) {
  kept_ = &layer_.trail();
  const bool has_gnss = context.situation.has_gnss;
  const double variance_m2 = context.filter.covariance_n(kPosition).topLeftCorner<2, 2>().trace();
  const LocalEarth earth(window.centre);
  const auto gap_m = [&](int slot) {
    const GroundWindow& own = kept_->trail.pieces()[slot].picture.window;
    return earth.step_to(own.centre).head<2>().norm() -
           options_.overlap_reach * (own.shorter_side_m() + window.shorter_side_m());
  };

  // The surest piece that the view may lie on leads. One of this same outage shares the error that came before it.
  std::optional<int> leader;
  Target target{&shown_};
  for (int slot = 0; slot < std::ssize(kept_->trail.pieces()); ++slot) {
    const SurveyedTrail::Entry& entry = kept_->entries[slot];
    const double inherited_m2 = entry.survey.inherited_m2().trace();
    const bool has_use =
        has_gnss ? entry.run == SurveyedTrail::kAnchored : inherited_m2 < options_.worst_variance_factor * variance_m2;
    if (!has_use || !serves(slot, window) || (chain().is_open() && entry.run != lead_run_) ||
        (leader && entry.variance_m2 >= kept_->entries[*leader].variance_m2)) {
      continue;
    }
    const bool is_of_this_outage = kept_->trail.pieces()[slot].time > layer_.anchored_at();
    const double sigma_m =
        std::sqrt(is_of_this_outage ? std::abs(variance_m2 - inherited_m2) : variance_m2 + entry.variance_m2);
    const double slack_m = std::max(context.worst_drift.distance_m() - (is_of_this_outage ? entry.slack_m : 0), 0.0);
    if (gap_m(slot) > (is_wide && !chain().is_open() ? schedule().reach_m(sigma_m, slack_m) : 0)) continue;
    leader = slot;
    target.sigma_m = sigma_m;
    target.slack_m = has_gnss ? schedule().usual_slack_m() : slack_m;
  }
  if (!leader) return std::nullopt;

  layer_.resurvey(context.filter);
  run_ = kept_->entries[*leader].run;
  shown_at_ = context.now();
  shown_.pictures.clear();
  shown_.slots.clear();
  shown_.finest_m = kept_->trail.pieces()[*leader].picture.window.pixel_m;
  const double reach_m = window.diagonal_m() + 1.5 * schedule().reach_m(target.sigma_m, target.slack_m);
  for (int slot = 0; slot < std::ssize(kept_->trail.pieces()); ++slot) {
    if (kept_->entries[slot].run != run_ || !serves(slot, window) || gap_m(slot) > reach_m) continue;
    shown_.pictures.push_back(kept_->trail.pieces()[slot].picture);
    shown_.slots.push_back(slot);
  }
  return target;
}

std::optional<int> TrailFixes::slot_at(const Eigen::Vector3d& place_e) const {
  const LocalEarth earth(to_geodetic(place_e));
  int best = 0;
  double best_weight = 0;
  for (int i = 0; i < std::ssize(shown_.pictures); ++i) {
    const GroundPicture& picture = shown_.pictures[i];
    const double weight = picture.weight_at(-earth.step_to(picture.window.centre).head<2>());
    if (weight > best_weight) best = shown_.slots[i];
    best_weight = std::max(best_weight, weight);
  }
  const Trail::Piece& piece = kept_->trail.pieces()[best];
  return best_weight > 0 && piece.is_kept && piece.time < shown_at_ ? std::optional(best) : std::nullopt;
}

std::optional<GroundFixes::Claim> TrailFixes::claim_of(const MapFix& fix, const Msckf& filter) const {
  const std::optional<int> slot = slot_at(fix.on_map_e);
  if (!slot) return std::nullopt;
  const Trail::Piece& piece = kept_->trail.pieces()[*slot];
  const SurveyedTrail::Entry& entry = kept_->entries[*slot];
  const double age_s = to_seconds(filter.motion().time - piece.time);
  Claim claim{entry.survey.error(square(accel_random_walk_) * age_s), run_ == SurveyedTrail::kAnchored};
  claim.reference.own_m2.diagonal().array() +=
      square(options_.least_sigma_m) + options_.unshared_part * claim.reference.inherited_m2.trace() / 2;
  // A match gives the step from the piece's camera to this one, at the scale of the piece's height.
  const Eigen::Vector2d step_ne =
      LocalEarth(piece.picture.window.centre).step_to(fix.found.nadir).head<2>() - entry.to_nadir_ne;
  claim.reference.own_m2 +=
      options_.fixes.fusion.shared_views * square(entry.height_sigma) * step_ne * step_ne.transpose();
  return claim;
}

void TrailFixes::on_fix(const MapFix& fix, Context& context) {
  lead_run_ = run_;
  const std::optional<int> slot = slot_at(fix.on_map_e);
  if (!slot) return;
  sight().note_fix(view().window().centre.alt_m + (1 - fix.found.scale) * view().height_m(),
                   kept_->entries[*slot].height_sigma, seen_alt_m(), std::nullopt, context);
  agreed_at_ = std::max(agreed_at_, kept_->trail.pieces()[*slot].time);
}

GroundFixes::Verdict TrailFixes::judge_against_gnss(const FixUpdate& update, bool fits, Context& context) {
  const double apart_m = update.innovation_ne().norm();
  if (fits) agreed_at_ = context.now();
  if (update.chi2() < options_.false_gnss_chi2 || apart_m < false_gnss_m() || run_ != SurveyedTrail::kAnchored)
    return Verdict::kWait;
  context.announce({Event::Kind::kGnssOffGround, agreed_at_ + Time(1), apart_m});
  return Verdict::kGnssIsFalse;
}

}  // namespace godwit::tight
