#pragma once

#include <memory>

#include "godwit/config.hpp"
#include "inertial/compass.hpp"
#include "inertial/start.hpp"
#include "navigation/estimator.hpp"

namespace godwit {

/// The system that the configuration names, or else the best that its sensors allow.
[[nodiscard]] System chosen_system(const Config& config);

[[nodiscard]] std::unique_ptr<Estimator> make_estimator(const Config& config, const Start& start, LocalField field);

}  // namespace godwit
