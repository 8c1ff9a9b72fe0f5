#include "navigator/tunables.hpp"

#include <cmath>

#include "core/estimator/tuning.hpp"
#include "odometry/odometry_options.hpp"
#include "tight/system.hpp"

namespace godwit {

std::optional<std::string> Tunable::remedy_for(double value) const {
  // A count may be a divisor. One that is usually 0 or 1 may be a flag.
  const double least = is_whole && usual > 1 ? 1 : 0;
  if (value >= least && value <= 1e9 && (!is_whole || value == std::floor(value))) return std::nullopt;
  return std::string(is_whole ? "give a whole number from " : "give a number from ") + (least > 0 ? "1" : "0") +
         " to 1e9";
}

const std::map<std::string, Tunable>& tunables() {
  static const std::map<std::string, Tunable> all = [] {
    std::map<std::string, Tunable> found;
    OptionWalk walk([&](const std::string& name, double& value, bool is_whole) { found[name] = {value, is_whole}; });
    tight::walk_defaults(walk);
    walk_odometry_defaults(walk);
    return found;
  }();
  return all;
}

}  // namespace godwit
