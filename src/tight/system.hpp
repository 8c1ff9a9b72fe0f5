#pragma once

#include <memory>

#include "core/earth/local_field.hpp"
#include "core/estimator/estimator.hpp"
#include "inertial/start.hpp"

namespace godwit::tight {

/// `tight`: one filter over every source in the registry.
[[nodiscard]] std::unique_ptr<Estimator> make_system(const Config& config, const Start& start, const LocalField& field);

}  // namespace godwit::tight
