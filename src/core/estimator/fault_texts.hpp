#pragma once

#include <string_view>

#include "core/estimator/fault_log.hpp"

namespace godwit {

struct FaultText {
  Suspect suspect;
  std::string_view sentences;  ///< {t} stands for the time, and {x} for the evidence.
};

[[nodiscard]] FaultText text_of(Fault fault);

}  // namespace godwit
