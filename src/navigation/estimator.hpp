#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "godwit/config.hpp"
#include "godwit/estimate.hpp"
#include "inertial/air_data_filter.hpp"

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

[[nodiscard]] inline AirData air_data_at(const AirDataFilter& air, Time time) {
  const std::optional<double> level_m = air.pressure_altitude_m().at(time);
  return {.true_airspeed_mps = air.true_airspeed_mps().at(time),
          .alpha_rad = air.alpha_rad().at(time),
          .beta_rad = air.beta_rad().at(time),
          .pressure_altitude_m = level_m,
          .climb_rate_mps = level_m ? std::optional(air.pressure_altitude_m().rate()) : std::nullopt};
}

}  // namespace godwit
