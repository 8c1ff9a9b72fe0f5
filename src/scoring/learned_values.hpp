#pragma once

#include <optional>
#include <string>
#include <vector>

#include "godwit/config.hpp"

namespace godwit {

/// One number of a calibration.
struct LearnedValue {
  std::string name;  // with its unit
  double given = 0;
  double value = 0;
  double sigma = 0;
  std::optional<double> truth;
};

/// The mount is given as its turn from the given one, about the body's axes. `truth` may be null.
[[nodiscard]] std::vector<LearnedValue> learned_values(const Config& given, const Config& learned,
                                                       const CalibrationSigmas& sigmas, const Config* truth = nullptr);

}  // namespace godwit
