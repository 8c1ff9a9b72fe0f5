#pragma once

#include <algorithm>
#include <cmath>

#include "core/estimator/estimator.hpp"
#include "tight/filter/msckf.hpp"

namespace godwit::tight {

/// What is expected of a sensor's errors, beyond the noise of one sample. Sigmas are in the sensor's own unit.
struct GateOptions {
  double sigma = 0;     ///< Of the errors that last a while, in calm conditions.
  double lasts_s = 1;   ///< How long they last, and so how slowly they average out.
  double worst = 0;     ///< Their sigma in rough conditions.
  double hopeless = 0;  ///< The sigma at which the sensor is taken as faulty.
  /// The innovations are judged over this many times `lasts_s`, so that one disturbance does not decide.
  double memories = 3;
  /// No sample raises the noise as more than this many variances would, so that a step does not pass for noise.
  double noise_chi2 = 6;
  /// With no update for so long, the sensor is silent. The slowest give one sample a second.
  Time timeout = std::chrono::seconds(2);
};

/// Gathers a fast sensor's innovations into a few observations a second, and trusts it as far as they allow.
/// The source counts as faulty once its errors are hopeless, and until they have halved.
template <int Rows>
class AveragingGate {
 public:
  using Values = Eigen::Matrix<double, Rows, 1>;

  AveragingGate(std::string_view source, const GateOptions& options) : source_(source), options_(options) {}

  void add(const Values& measured, const Prediction<Rows, kSize>& prediction, double sample_variance) {
    innovation_sum_ += measured - prediction.value;
    jacobian_sum_ += prediction.jacobian;
    variance_sum_ += sample_variance;
    ++count_;
  }

  /// Gives the filter what has gathered.
  void fuse(Msckf& filter);

  [[nodiscard]] bool is_stopped() const { return is_stopped_; }
  /// The sigma of each row's innovations, beyond what the filter and the noise explain. Zero once it is silent.
  [[nodiscard]] double excess_sigma(Time now) const {
    return last_fused_ && now - *last_fused_ < options_.timeout ? std::sqrt(excess_) : 0;
  }
  /// Its innovations are then still measured, and not fused.
  void set_aside(bool is_set_aside) { is_set_aside_ = is_set_aside; }
  /// For a sensor that starts anew.
  void forget() { *this = AveragingGate(source_, options_); }
  /// What becomes of a sample that is added now.
  [[nodiscard]] Outcome outcome() const { return is_stopped_ ? Outcome::kRejected : Outcome::kUsed; }
  [[nodiscard]] bool is_live(Time now) const {
    return !is_stopped_ && last_fused_ && now - *last_fused_ < options_.timeout;
  }

 private:
  std::string_view source_;
  GateOptions options_;
  Values innovation_sum_ = Values::Zero();
  Eigen::Matrix<double, Rows, kSize> jacobian_sum_ = Eigen::Matrix<double, Rows, kSize>::Zero();
  double variance_sum_ = 0;
  int count_ = 0;
  std::optional<Time> last_fused_;
  double excess_ = 0;
  double lasting_ = 0;  // the part of it that is taken for noise
  int openings_ = 0;
  bool is_stopped_ = false;
  bool is_set_aside_ = false;
};

template <int Rows>
void AveragingGate<Rows>::fuse(Msckf& filter) {
  if (count_ == 0) return;
  const Time now = filter.motion().time;
  const double dt_s =
      last_fused_ ? std::clamp(to_seconds(now - *last_fused_), 1e-3, options_.lasts_s) : options_.lasts_s;
  last_fused_ = now;
  const Values innovation = innovation_sum_ / count_;
  const Eigen::Matrix<double, Rows, kSize> H = jacobian_sum_ / count_;
  const double white = variance_sum_ / square(count_);
  innovation_sum_.setZero();
  jacobian_sum_.setZero();
  variance_sum_ = 0;
  count_ = 0;

  const double excess = (innovation.squaredNorm() - filter.covariance_of(H).trace()) / Rows - white;
  const double share = dt_s / (dt_s + options_.memories * options_.lasts_s);
  // A failure that was found has explained the rest.
  if (openings_ != filter.openings()) excess_ = std::min(excess_, lasting_);
  openings_ = filter.openings();
  excess_ = std::clamp(excess_ + share * (excess - excess_), 0.0, square(2 * options_.hopeless));
  is_stopped_ = excess_ > square(options_.hopeless) / (is_stopped_ ? 4 : 1);
  if (is_set_aside_) return;
  // The filter may be the one that is off, so there is a limit to how little a working sensor counts.
  lasting_ = std::clamp(lasting_ + share * (std::min(excess, options_.noise_chi2 * (lasting_ + white)) - lasting_),
                        square(options_.sigma), square(options_.worst));
  const double variance = white + lasting_ * 2 * options_.lasts_s / dt_s;
  for (int row = 0; row < Rows; ++row) filter.observe(H.row(row), innovation[row], variance, {source_, row});
}

// It is slow to compile, so averaging_gate.cpp does that once.
extern template void AveragingGate<1>::fuse(Msckf&);

}  // namespace godwit::tight
