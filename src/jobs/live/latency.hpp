#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "godwit/samples.hpp"

namespace godwit {

/// Quantiles of any number of delays, in constant memory. It rounds up to 0.1 ms, and ends at a second.
class LatencyHistogram {
 public:
  void add(Time delay) {
    ++bins_[std::clamp<std::int64_t>(delay / kBin, 0, std::ssize(bins_) - 1)];
    ++count_;
  }

  [[nodiscard]] double quantile_ms(double share) const {
    std::size_t bin = 0;
    for (double wanted = share * static_cast<double>(count_); wanted > 0; ++bin) wanted -= bins_[bin];
    return 1e3 * to_seconds(kBin) * static_cast<double>(bin);
  }

 private:
  static constexpr Time kBin = std::chrono::microseconds(100);
  std::vector<double> bins_ = std::vector<double>(10'000);
  std::uint64_t count_ = 0;
};

}  // namespace godwit
