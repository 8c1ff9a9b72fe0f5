#include "paper/visual_inertial_system.hpp"

#include <utility>

namespace godwit {

VisualInertialSystem::VisualInertialSystem(const Config& config, const Start& start, LocalField field)
    : InertialSystem(config, start, std::move(field)), vision_(config, true), sensor_(config.gnss) {}

Outcome VisualInertialSystem::add(const CameraSample& sample) {
  // The filter has taken this step's inertial observations already, so it holds the paper's trial estimate.
  const Time time = vision_.exposure_time(sample);
  const Motion trial = motion_at(time);
  const VisualFix fix = vision_.track(sample, history(), trial, earth_pose(trial), has_gnss(), filter().gnss_delay_s());
  if (!fix.T_e_b) return fix.outcome;

  const Geodetic visual = to_geodetic(fix.T_e_b->t);
  if (fix.is_own) sensor_.apply(visual, trial, air().altitude_m(now()), filter());
  sensor_.note(visual, motion_at(time));
  is_fed_ = fix.is_own || has_gnss();
  return fix.outcome;
}

}  // namespace godwit
