#pragma once

#include <optional>
#include <vector>

#include "logs/checks/survey.hpp"

namespace godwit {

/// Outages that start at even steps of the time in the air with GNSS, in order. Each lasts until its flight lands, or
/// for `length`. Empty if there is no such time.
[[nodiscard]] std::vector<TimeSpan> plan_outages(const Survey& survey, int count, std::optional<Time> length);

}  // namespace godwit
