#include "navigator/baro_steps.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {

double BaroSteps::judge(Time time, double height_m, Series& series, FaultLog& faults) {
  double jump_m = 0;
  if (++series.count > series.last.size()) {
    const double change_m = height_m - series.last[0].height_m;
    const double limit_m = options_.airflow_m + options_.fastest_climb_mps * to_seconds(time - series.last[0].time) +
                           options_.noise_sigmas * std::sqrt(series.variance_m2);
    if (series.count > options_.fewest_blocks && std::abs(change_m) > limit_m) {
      faults.note(Fault::kBaroStep, time, change_m);
      jump_m = std::abs(jumps_m_ + change_m) < limit_m ? -jumps_m_ : change_m;  // it may have jumped back
      jumps_m_ += jump_m;
      series.last[1] = series.last[0];
    } else {
      const double bend_m = height_m - 2 * series.last[1].height_m + series.last[0].height_m;
      series.variance_m2 += (bend_m * bend_m / 3 - series.variance_m2) /
                            std::min(static_cast<double>(series.count - 2), options_.noise_memory);
    }
  }
  series.last = {series.last[1], {time, height_m - jump_m}};
  return jump_m;
}

void BaroSteps::mend(BaroSample& sample, FaultLog& faults) {
  constexpr double kScaleHeightM = 8200;
  double height_m = -kScaleHeightM * std::log(sample.pressure_pa) - jumps_m_;
  height_m -= judge(sample.time, height_m, samples_, faults);
  block_sum_m_ += height_m;
  ++block_count_;
  if (sample.time - block_begun_ >= options_.block || blocks_.count == 0) {
    const double jump_m = judge(sample.time, block_sum_m_ / block_count_, blocks_, faults);
    for (Series::Mean& mean : samples_.last) mean.height_m -= jump_m;
    block_begun_ = sample.time;
    block_sum_m_ = 0;
    block_count_ = 0;
  }
  if (jumps_m_ != 0) sample.pressure_pa *= std::exp(jumps_m_ / kScaleHeightM);
}

}  // namespace godwit
