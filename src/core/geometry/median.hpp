#pragma once

#include <algorithm>
#include <vector>

namespace godwit {

/// Reorders the values, which must not be empty.
[[nodiscard]] inline double median_of(std::vector<double>& values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace godwit
