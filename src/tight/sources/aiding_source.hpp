#pragma once

#include <algorithm>

#include "tight/filter/msckf.hpp"

namespace godwit::tight {

/// What is expected of a sensor's errors, beyond the noise of one sample.
struct SourceNoise {
  double sigma = 0;     // of the errors that last a while, in calm conditions
  double lasts_s = 1;   // how long
  double worst = 0;     // their sigma in rough conditions
  double hopeless = 0;  // the sigma at which the sensor is taken as faulty
};

/// Gathers a fast sensor's residuals into a few observations a second, and trusts it as far as they allow.
/// The source stops when its errors become hopeless, and starts again when they have halved.
template <int Rows>
class AidingSource {
 public:
  using Values = Eigen::Matrix<double, Rows, 1>;

  explicit AidingSource(const SourceNoise& noise) : noise_(noise) {}

  void add(const Values& measured, const Prediction<Rows, kSize>& prediction, double sample_variance) {
    residual_sum_ += measured - prediction.value;
    jacobian_sum_ += prediction.jacobian;
    variance_sum_ += sample_variance;
    ++count_;
  }

  /// Gives the filter what has gathered.
  void flush(Msckf& filter) {
    if (count_ == 0) return;
    const Time now = filter.motion().time;
    const double dt_s = last_flush_ ? std::clamp(to_seconds(now - *last_flush_), 1e-3, noise_.lasts_s) : noise_.lasts_s;
    last_flush_ = now;
    const Values residual = residual_sum_ / count_;
    const Eigen::Matrix<double, Rows, kSize> H = jacobian_sum_ / count_;
    const double white = variance_sum_ / square(count_);
    residual_sum_.setZero();
    jacobian_sum_.setZero();
    variance_sum_ = 0;
    count_ = 0;

    const double excess = (residual.squaredNorm() - filter.covariance_of(H).trace()) / Rows - white;
    const bool is_spike = excess > 25 * (excess_ + square(noise_.worst));
    const double share = dt_s / (dt_s + kMemories * noise_.lasts_s);
    excess_ = std::clamp(excess_ + share * (excess - excess_), 0.0, square(2 * noise_.hopeless));
    is_stopped_ = excess_ > square(noise_.hopeless) / (is_stopped_ ? 4 : 1);
    if (is_stopped_ || is_spike) return;
    // The filter may be the one that is off, so there is a limit to how little a working sensor counts.
    const double lasting = std::clamp(excess_, square(noise_.sigma), square(noise_.worst));
    const double variance = white + lasting * 2 * noise_.lasts_s / dt_s;
    for (int row = 0; row < Rows; ++row) filter.observe(H.row(row), residual[row], variance);
  }

  [[nodiscard]] bool is_stopped() const { return is_stopped_; }
  [[nodiscard]] bool is_live(Time now) const {
    return !is_stopped_ && last_flush_ && now - *last_flush_ < std::chrono::seconds(2);
  }

 private:
  static constexpr double kMemories = 3;

  SourceNoise noise_;
  Values residual_sum_ = Values::Zero();
  Eigen::Matrix<double, Rows, kSize> jacobian_sum_ = Eigen::Matrix<double, Rows, kSize>::Zero();
  double variance_sum_ = 0;
  int count_ = 0;
  std::optional<Time> last_flush_;
  double excess_ = 0;
  bool is_stopped_ = false;
};

}  // namespace godwit::tight
