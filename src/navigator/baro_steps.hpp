#pragma once

#include <array>
#include <cstddef>

#include "core/estimator/fault_log.hpp"

namespace godwit {

struct BaroStepOptions {
  /// The airflow may change the height by this much at once, and a dive by this much in a second.
  double airflow_m = 8;
  double fastest_climb_mps = 35;
  /// Of the noise that the changes have shown over so many of them, whatever was stated.
  double noise_sigmas = 6;
  double noise_memory = 100;
  std::size_t fewest_blocks = 20;
  /// A noisy sensor shows a small jump only in means over this.
  Time block = std::chrono::milliseconds(95);
};

/// Takes out jumps of the pressure that no aircraft could have flown, whether they last or not.
class BaroSteps {
 public:
  explicit BaroSteps(const BaroStepOptions& options = {}) : options_(options) {}

  void mend(BaroSample& sample, FaultLog& faults);

 private:
  /// Heights over single samples, or over blocks.
  struct Series {
    struct Mean {
      Time time{};
      double height_m = 0;
    };
    std::array<Mean, 2> last;  // a jump may fall within the newer
    std::size_t count = 0;
    double variance_m2 = 0;
  };

  /// Gives what has been added to the jumps.
  double judge(Time time, double height_m, Series& series, FaultLog& faults);

  BaroStepOptions options_;
  Series samples_;
  Series blocks_;
  Time block_begun_{};
  double block_sum_m_ = 0;
  int block_count_ = 0;
  double jumps_m_ = 0;
};

}  // namespace godwit
