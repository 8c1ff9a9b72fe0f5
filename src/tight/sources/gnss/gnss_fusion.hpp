#pragma once

#include "tight/source.hpp"

namespace godwit::tight {

struct GnssFusionOptions {
  /// How unevenly a receiver's fixes are stamped, where its delay is not trusted.
  double timing_jitter_s = 0.03;
  /// Faster fixes repeat the same error, and share its weight.
  double position_error_lasts_s = 1;
  /// As a count. No receiver gives more independent fixes in that time, whatever their stamps say.
  double most_repeats = 20;
  /// Squared sigmas over three axes. Beyond it a fix counts for no more.
  double usual_chi2 = 9;
  /// Innovations are averaged over this, which is long enough to take out the receiver's noise.
  double innovation_memory_s = 2;
  /// The IMU's noise is learned over this, so that one manoeuvre does not set it.
  double adapting_s = 20;
  /// As a ratio of variances. It bounds how fast one bad stretch can raise the IMU's noise.
  double most_noise_ratio = 10;
  /// However far a reset moves the position, the fix is then within about 100 m of the truth.
  double most_reset_variance_m2 = 1e4;
  /// Whatever carried the estimate away has probably tilted it too: by a radian for each 20 m/s, as gravity would leak
  /// in two seconds, and by no more than a linear filter can mend.
  double reset_speed2_per_tilt2 = 400;
  double most_reset_tilt_rad2 = 0.05;
};

/// A fix set against the filter: position, then velocity. Rows that the fix lacks have a huge variance.
struct GnssInnovation {
  Eigen::Matrix<double, 6, 1> value;
  Eigen::Matrix<double, 6, 1> variance;  // the fix's own
  Eigen::Matrix<double, 6, kSize> H;
  Eigen::Matrix<double, 6, 6> predicted;  // H P H'

  /// Squared distances in sigmas. The slack is added to each sigma.
  [[nodiscard]] double position_chi2(double slack_m = 0) const;
  [[nodiscard]] double velocity_chi2(double slack_mps = 0) const;
};

/// What a fix should read, and what it does to the filter. Whether to believe it is for FixTrust.
class GnssFusion {
 public:
  static constexpr int kOffset = state_index<Gnss, 0, 3>();  // north, east and down
  static constexpr int kDelay = state_index<Gnss, 3>();
  static constexpr int kSlide = state_index<Gnss, 4, 2>();  // of false fixes, north and east

  explicit GnssFusion(const GnssCalibration& gnss, const GnssFusionOptions& options = {})
      : options_(options), gnss_(gnss) {}

  /// The fix's position from that of `then`, and then its velocity, both north, east and down.
  [[nodiscard]] static Prediction<6, kSize> predict(const Moment& at);

  /// Needs Context::fuse_pending().
  [[nodiscard]] GnssInnovation innovation_of(const GnssSample& fix, const Context& context) const;
  /// `interval_s` is the time between fixes, and zero for the first of a run.
  void fuse(const GnssInnovation& innovation, double interval_s, bool has_vision, Msckf& filter);
  /// Moves to a fix that the covariance cannot explain, keeping the wind and the calibrations.
  void reset_to(const GnssInnovation& innovation, Msckf& filter) const;

 private:
  void adapt_to(const GnssInnovation& innovation, double interval_s, Msckf& filter);

  GnssFusionOptions options_;
  GnssCalibration gnss_;
  Eigen::Vector2d mean_innovation_ne_ = Eigen::Vector2d::Zero();  // of the velocity
};

}  // namespace godwit::tight
