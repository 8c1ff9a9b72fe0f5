#pragma once

#include "godwit/config.hpp"

namespace godwit {

/// Throws std::invalid_argument, naming the setting and what it should be.
void check_config(const Config& config);

}  // namespace godwit
