#pragma once

#include <Eigen/Core>
#include <vector>

#include "godwit/geodetic.hpp"

namespace godwit {

/// The World Magnetic Model on one date.
class MagneticModel {
 public:
  /// The years that the built-in models cover. Outside them the nearest is extrapolated for at most ten years.
  static constexpr double kFirstYear = 2010;
  static constexpr double kLastYear = 2030;

  explicit MagneticModel(double decimal_year);

  /// In nanotesla.
  [[nodiscard]] Eigen::Vector3d field_n(const Geodetic& position) const;

 private:
  std::vector<double> cosine_terms_;
  std::vector<double> sine_terms_;
};

[[nodiscard]] double decimal_year_of(double unix_time_s);

}  // namespace godwit
