#pragma once

#include <algorithm>
#include <cmath>

#include "core/earth/magnetic_model.hpp"
#include "godwit/config.hpp"

namespace godwit {

struct MagneticDate {
  double stated_year = 0;
  double year = 0;            ///< For the model.
  double added_sigma_nt = 0;  ///< Zero if the stated one is within the model.
};

/// A date far outside the model is most likely a receiver's count of weeks, which rolls over at 1024.
[[nodiscard]] inline MagneticDate magnetic_date(const Config& config, Time time) {
  constexpr double kUnixTimeIn2001S = 1e9;
  constexpr double kRolloverYears = 1024 * 7 / 365.2425;
  constexpr double kGraceYears = 5;
  constexpr double kChangeNtPerYear = 50;  // of a level axis, at most places
  const double stated = config.decimal_year.value_or(
      to_seconds(time) > kUnixTimeIn2001S ? decimal_year_of(to_seconds(time)) : MagneticModel::kLastYear - 5);
  const double outside = stated - std::clamp(stated, MagneticModel::kFirstYear, MagneticModel::kLastYear);
  if (outside == 0) return {stated, stated, 0};
  const bool has_rolled = outside < 0 || outside > kGraceYears;
  const double rollovers = has_rolled ? std::copysign(std::ceil(std::abs(outside) / kRolloverYears), outside) : 0;
  return {stated, stated - rollovers * kRolloverYears, kChangeNtPerYear * (has_rolled ? kRolloverYears / 2 : outside)};
}

}  // namespace godwit
