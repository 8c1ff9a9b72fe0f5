#pragma once

#include <cmath>
#include <optional>

#include "core/estimator/fault_log.hpp"

namespace godwit {

struct BaroStepOptions {
  /// Between two samples the airflow may change the height by this much, and a dive by this much a second.
  double airflow_m = 10;
  double fastest_climb_mps = 40;
  double noise_sigmas = 8;
};

/// Takes out jumps of the pressure that no aircraft could have flown, whether they last or not.
class BaroSteps {
 public:
  explicit BaroSteps(double noise_pa, const BaroStepOptions& options = {}) : options_(options), noise_pa_(noise_pa) {}

  void mend(BaroSample& sample, FaultLog& faults) {
    constexpr double kScaleHeightM = 8200;
    if (last_) {
      const double ratio = sample.pressure_pa / last_->pressure_pa;
      const double limit =
          (options_.airflow_m + options_.fastest_climb_mps * to_seconds(sample.time - last_->time)) / kScaleHeightM +
          options_.noise_sigmas * noise_pa_ / last_->pressure_pa;
      if (std::abs(ratio - 1) > limit) {
        faults.note(Fault::kBaroStep, sample.time, kScaleHeightM * std::log(ratio));
        factor_ /= ratio;
        if (std::abs(factor_ - 1) < limit) factor_ = 1;  // it has jumped back
      }
    }
    last_ = sample;
    sample.pressure_pa *= factor_;
  }

 private:
  BaroStepOptions options_;
  double noise_pa_;
  std::optional<BaroSample> last_;
  double factor_ = 1;
};

}  // namespace godwit
