#pragma once

#include <memory>

#include "core/earth/local_field.hpp"
#include "core/estimator/estimator.hpp"
#include "inertial/start.hpp"

namespace godwit {

/// `ins`, `vns`, `ia-vns` or `vins`.
[[nodiscard]] std::unique_ptr<Estimator> make_paper_system(System system, const Config& config, const Start& start,
                                                           LocalField field);

}  // namespace godwit
