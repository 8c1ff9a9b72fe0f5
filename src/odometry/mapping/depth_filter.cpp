#include "odometry/mapping/depth_filter.hpp"

#include <cmath>

#include "core/geometry/so3.hpp"

namespace godwit {

DepthFilter::DepthFilter(double inverse_depth, double sigma)
    : mean_(inverse_depth), variance_(sigma * sigma), range_(12 * sigma) {}

void DepthFilter::update(double inverse_depth, double variance) {
  const double a = true_weight_;
  const double b = false_weight_;
  const double total = variance_ + variance;
  const double gap = inverse_depth - mean_;
  const double if_true = a * std::exp(-gap * gap / (2 * total)) / std::sqrt(2 * kPi * total);
  const double p = if_true / (if_true + b / range_);

  // Both mixtures are reduced to one term with the same mean and variance.
  const double gain = variance_ / total;
  mean_ += p * gain * gap;
  variance_ = (1 - p * gain) * variance_ + p * (1 - p) * square(gain * gap);
  const double share = (a + p) / (a + b + 1);
  const double share2 = (a + 1) * (a + 2 * p) / ((a + b + 1) * (a + b + 2));
  const double count = (share - share2) / (share2 - share * share);
  true_weight_ = share * count;
  false_weight_ = (1 - share) * count;
}

}  // namespace godwit
