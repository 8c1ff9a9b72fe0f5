#pragma once

#include "logs/checks/survey.hpp"

namespace godwit {

/// Throws InputError, naming the likely unit, if a sensor's stamps are not in the unit that they claim or come too
/// fast.
void check_stamp_units(const Survey& survey, const PerSensor<std::string>& origins);

/// Rates, gaps and clocks that stop or harm navigation. The camera's clock is left to the caller.
[[nodiscard]] std::vector<Finding> check_timing(const Survey& survey);

}  // namespace godwit
