#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "godwit/config.hpp"
#include "godwit/estimate.hpp"

namespace godwit {

/// What became of a sample.
enum class Outcome : std::uint8_t { kUsed, kRejected, kWaiting };

/// One navigation system, once started. It gets only plausible samples, each sensor's in order of time.
class Estimator {
 public:
  virtual ~Estimator() = default;

  virtual void add(const ImuSample& sample) = 0;
  virtual Outcome add(const MagSample& sample) = 0;
  virtual Outcome add(const BaroSample& sample) = 0;
  virtual Outcome add(const AirspeedSample& sample) = 0;
  virtual Outcome add(const GnssSample& sample) = 0;
  virtual Outcome add(const ImageSample& sample) = 0;

  [[nodiscard]] virtual Estimate estimate() const = 0;
  /// Fills in the figures of vision.
  virtual void report(Health& /*health*/) const {}
  virtual void calibrate(Config& /*config*/) const {}
  virtual void warn(std::vector<std::string>& /*warnings*/) const {}
};

}  // namespace godwit
