#include "odometry/odometry_options.hpp"

#include "core/estimator/tuning.hpp"

namespace godwit {

OdometryOptions odometry_options(const Tuning& tuning) { return tuned<OdometryOptions>(tuning, "odometry"); }

void walk_odometry_defaults(OptionWalk& walk) {
  OdometryOptions options;
  walk("odometry", options);
}

}  // namespace godwit
