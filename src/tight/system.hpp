#pragma once

#include <memory>

#include "core/earth/local_field.hpp"
#include "core/estimator/estimator.hpp"
#include "inertial/start.hpp"

namespace godwit {
class OptionWalk;
}

namespace godwit::tight {

/// `tight`: one filter over every source in the registry.
[[nodiscard]] std::unique_ptr<Estimator> make_system(const Config& config, const Start& start, const LocalField& field);
/// Shows the walk each of its options but the odometry's.
void walk_defaults(OptionWalk& walk);

}  // namespace godwit::tight
