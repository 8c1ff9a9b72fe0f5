#include "matching/search/ground_search.hpp"

#include <algorithm>

namespace godwit {

void GroundSearch::begin(const GroundView& view, const Map& map, const SearchPlan& plan) {
  view_ = &view;
  map_ = &map;
  plan_ = plan;
  near_steps_ = wide_steps_ = 0;
  fix_.reset();
  if (!plan.near_m) return go_wide();
  matcher_.begin(view, map, plan.guess, *plan.near_m);
  stage_ = Stage::kNear;
}

void GroundSearch::step() {
  ++(stage_ == Stage::kNear ? near_steps_ : wide_steps_);
  switch (stage_) {
    case Stage::kNear:
    case Stage::kProof:
      if (!matcher_.step()) break;
      fix_ = matcher_.fix();
      if (!fix_ && stage_ == Stage::kNear) return go_wide();
      stage_ = Stage::kIdle;
      break;
    case Stage::kScout:
      if (scout_.step()) look_at_next_lead();
      break;
    case Stage::kSecondLook:
      if (!second_look_.step()) break;
      leads_[looked_at_++] = second_look_.leads().front();
      if (!view_->is_strip()) return look_at_next_lead();
      matcher_.begin(*view_, *map_, second_look_.leads().front().guess, 0);
      stage_ = Stage::kProofOfEach;
      break;
    case Stage::kProofOfEach:
      if (!matcher_.step()) break;
      note_proof();
      look_at_next_lead();
      break;
    case Stage::kIdle:
      break;
  }
}

void GroundSearch::go_wide() {
  stage_ = plan_.spread ? Stage::kScout : Stage::kIdle;
  if (!plan_.spread) return;
  ViewGuess middle = plan_.guess;
  middle.nadir = plan_.middle.value_or(middle.nadir);
  middle.nadir.alt_m = plan_.guess.nadir.alt_m;
  scout_.begin(*view_, *map_, middle, *plan_.spread);
  looked_at_ = 0;
  rival_sigmas_ = 0;
  leads_ = {};
}

void GroundSearch::note_proof() {
  const std::optional<MapFix>& found = matcher_.fix();
  if (!found) return;
  if (fix_ &&
      ground_distance_m(fix_->found.nadir, found->found.nadir) > options_.scout.peak_reach_cells * scout_.cell_m())
    rival_sigmas_ = std::max(rival_sigmas_, std::min(fix_->sigmas, found->sigmas));
  if (!fix_ || found->sigmas > fix_->sigmas) fix_ = found;
}

void GroundSearch::look_at_next_lead() {
  const auto& rough = scout_.leads();
  const double least_sigmas = std::max(options_.least_sigmas, options_.least_lead_share * rough.front().sigmas);
  if (looked_at_ < (view_->is_strip() ? Scout::kLeads : options_.frame_leads) &&
      rough[looked_at_].sigmas > least_sigmas) {
    second_look_.begin(
        *view_, *map_, rough[looked_at_].guess,
        {Eigen::Vector2d::Constant(1.5 * scout_.cell_m()), 0.49 * options_.scout.turn_step_rad / view_->elongation(),
         0.49 * options_.scout.log_scale_step / view_->elongation()});
    stage_ = Stage::kSecondLook;
    return;
  }
  if (view_->is_strip()) {
    if (fix_ && (fix_->sigmas < options_.strip_lead_sigmas || rival_sigmas_ > options_.rival_share * fix_->sigmas))
      fix_.reset();
    stage_ = Stage::kIdle;
    return;
  }
  std::ranges::sort(leads_, std::greater{}, &Scout::Lead::sigmas);
  const bool stands_out = leads_[1].sigmas < options_.rival_share * leads_[0].sigmas;
  if (stands_out) matcher_.begin(*view_, *map_, leads_[0].guess, 0);
  stage_ = stands_out ? Stage::kProof : Stage::kIdle;
}

}  // namespace godwit
