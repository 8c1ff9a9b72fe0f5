#pragma once

namespace godwit {

/// A belief in a point's inverse depth from measurements of which some are false: a Gaussian, times a Beta
/// distribution over the share that are true.
class DepthFilter {
 public:
  DepthFilter() = default;
  DepthFilter(double inverse_depth, double sigma);

  void update(double inverse_depth, double variance);
  /// For a search that found nothing.
  void miss() { false_weight_ += 1; }

  [[nodiscard]] double inverse_depth() const { return mean_; }
  [[nodiscard]] double variance() const { return variance_; }
  [[nodiscard]] double true_share() const { return true_weight_ / (true_weight_ + false_weight_); }

 private:
  double mean_ = 0;
  double variance_ = 0;
  double range_ = 0;  // over which false measurements are spread evenly
  double true_weight_ = 3;
  double false_weight_ = 1;
};

}  // namespace godwit
