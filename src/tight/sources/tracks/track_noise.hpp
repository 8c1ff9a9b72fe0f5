#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <span>
#include <vector>

namespace godwit::tight {

struct TrackNoiseOptions {
  /// In tracks: those of about four keyframes. Weights that jump from one update to the next would keep their errors
  /// from cancelling.
  double memory = 100;
  /// A track whose residuals have more than this many times the usual variance loses weight in proportion. Noise
  /// alone seldom gets there, so sound tracks all weigh the same, and keep nothing of the odometry's own drift.
  double rough_factor = 1.5;
  /// The same for its bend, which has fewer degrees of freedom and so scatters more.
  double bent_factor = 3;
  /// The least that is believed. Bundle adjustment's poses take up a part of each bend, which then shows in no
  /// residual.
  double least_variance = 1.5;
  /// Of the bend that is measured, so much is what noise alone leaves. The rest is slip, and at least the next.
  double noise_bend = 0.5;
  double least_slip = 0.25;
};

/// Measures the errors of tracks from their residuals, as multiples of the variances that the tracker states.
///
/// Scale and heading rest on how a track bends over its whole life, and a track that slips bends far more than its
/// scatter from frame to frame would say. So it is the bend that is measured.
class TrackNoise {
 public:
  explicit TrackNoise(const TrackNoiseOptions& options = {});

  /// The variance to take for each observation of a track. `residuals` are whitened, and of the point that fits best.
  [[nodiscard]] double weigh(std::span<const Eigen::Vector2d> residuals);
  /// Learns from the tracks since the last call.
  void learn();

  /// That of a usual track.
  [[nodiscard]] double variance() const { return std::max(bend_variance_, options_.least_variance); }
  /// The part of it that is slip, and not noise.
  [[nodiscard]] double slip_variance() const {
    return std::max(bend_variance_ - options_.noise_bend, options_.least_slip);
  }

 private:
  TrackNoiseOptions options_;
  double scatter_variance_ = 1;
  double bend_variance_ = 1;
  std::vector<double> scatters_;
  double bend_sum_ = 0;
};

}  // namespace godwit::tight
