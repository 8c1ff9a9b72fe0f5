#pragma once

#include "matching/search/ground_search.hpp"
#include "tight/source.hpp"
#include "tight/sources/map/fix_chain.hpp"
#include "tight/sources/map/fix_update.hpp"

namespace godwit::tight {

struct FixFusionOptions {
  /// As a share of the depth. It moves a point that is not straight below.
  double depth_error = 0.005;
  /// Of one frame's attitude, by flex and by the jitter of its stamp; and with that of the mount, from one to the next.
  double jitter_rad = 0.001;
  double wobble_rad = 0.007;
  /// So many successive fixes see much the same ground, and share its errors.
  double shared_views = 4;
  /// Fixes tell the velocity only over so long. Two that are nearer in time part by their own errors.
  double shortest_parting_s = 5;
};

/// What was believed of a frame when its search began.
struct Sighting {
  Time stamp{};
  Eigen::Matrix3d R_e_c = Eigen::Matrix3d::Identity();
  Eigen::Vector2d principal_point = Eigen::Vector2d::Zero();
  double height_m = 0;
  double flown_m = 0;
  double strip_m = 0;       ///< The length of a strip, and zero for a frame.
  double new_ground_m = 0;  ///< Of a strip, since the last fix that was used.
};

/// What a fix from imagery says of the position, the velocity and the heading.
class FixFusion {
 public:
  explicit FixFusion(const FixFusionOptions& options = {}) : options_(options) {}

  [[nodiscard]] FixUpdate update_of(const MapFix& fix, const Sighting& sighting, const ReferenceError& reference,
                                    const Context& context) const;
  /// Of the step from one fix to another.
  [[nodiscard]] double link_sigma_m(const MapFix& fix, const Sighting& sighting) const;
  /// Fixes that have parted from the estimate while they were being proven show that its velocity is wrong as well, and
  /// with it the clones' scale.
  void mend_velocity(const FixChain& chain, double link_sigma_m, Context& context) const;
  static void observe_heading(const MapFix& fix, const Sighting& sighting, Context& context);

 private:
  FixFusionOptions options_;
};

[[nodiscard]] inline double speed_sigma_mps(const Msckf& filter) { return filter.sigmas<3>(kVelocity).maxCoeff(); }

}  // namespace godwit::tight
