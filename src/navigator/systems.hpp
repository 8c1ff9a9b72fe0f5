#pragma once

#include <memory>

#include "core/earth/local_field.hpp"
#include "core/estimator/estimator.hpp"
#include "godwit/config.hpp"
#include "inertial/start.hpp"

namespace godwit {

/// The system that the configuration names, or else the best that its sensors allow.
[[nodiscard]] System chosen_system(const Config& config);

[[nodiscard]] std::unique_ptr<Estimator> make_estimator(const Config& config, const Start& start, LocalField field);

}  // namespace godwit
