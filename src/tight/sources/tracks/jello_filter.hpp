#pragma once

#include <array>
#include <optional>
#include <vector>

#include "odometry/mapping/scene.hpp"
#include "tight/sources/tracks/wobble.hpp"

namespace godwit::tight {

struct JelloOptions {
  /// A faster shutter sees less than one cycle of any motor.
  double least_readout_s = 0.003;
  /// Over a frame. With fewer, a wave cannot be told from a bend; the most is what 32 bands of rows can follow.
  double fewest_cycles = 1;
  double cycles_growth = 1.04;
  /// A keyframe's own wave is looked for so many of those steps from the usual one, as the motor's speed wanders.
  int nearby_steps = 3;
  /// In keyframes, over which the wave's usual length and size are learned.
  double memory = 12;
  /// The size that is assumed at first, and the least. The least lets a wave be found again when the motor restarts.
  double first_sigma_px = 0.2;
  double least_sigma_px = 0.01;
  /// At the first and last row, of the turns that are linear and square in the row. Dampers allow the first.
  double rocking_sigma_px = 0.15;
  double bend_sigma_px = 0.02;
  /// A point has moved to fit its own observations, and so hides as much as this many of them. One with few shows
  /// nothing.
  double hidden_observations = 2;
  int fewest_observations = 3;
  /// What is left open of each keyframe's wobble: its bend as a share of its ramp, for rocking that is about as quick
  /// as the readout, and the error of its wave's length, as a share.
  double bend_share = 0.5;
  double cycles_sigma = 0.08;
};

/// Finds the jello of the newest keyframes in their residuals, and learns how large it usually is. The fit is good
/// enough to judge tracks by, and not to measure with: WindowEquations does that.
///
/// The odometry is never told: a wave that travels with the ground fits as well as a rippled ground does, and would
/// grow.
class JelloFilter {
 public:
  static constexpr int kKeyframes = 11;

  explicit JelloFilter(const JelloOptions& options = {});

  /// Call at each keyframe. `variance` is that of the whitened residuals.
  void find(const CameraModel& camera, Scene& scene, double variance);
  /// Empty while no rolling shutter is known.
  [[nodiscard]] std::optional<WobblePrior> prior() const;

 private:
  static constexpr int kBands = 32;
  static constexpr int kWaves = 54;
  using Amplitudes = Eigen::Matrix<double, 6, 1>;
  using AmplitudeMatrix = Eigen::Matrix<double, 6, 6>;

  static constexpr int kSmooth =
      12;  // a turn that is constant, linear and square in the row, and a shift of the camera
  using SmoothVector = Eigen::Matrix<double, kSmooth, 1>;
  using SmoothMatrix = Eigen::Matrix<double, kSmooth, kSmooth>;

  /// The normal equations of one keyframe's residuals.
  struct Bands {
    /// For the camera's turn in each band of rows: its information, its product with the shift, three spare rows that
    /// fill a vector, and its gradient.
    Eigen::Matrix<double, 24, kBands> turn;
    Eigen::Matrix3d shift_information;
    Eigen::Vector3d shift_gradient;
  };

  /// The smooth unknowns, solved for once so that each wave's fit can take them out.
  struct SmoothPart {
    SmoothMatrix inverse_root;
    SmoothVector whitened;
  };

  struct Fit {
    int wave = 0;
    double gain = 0;  // in the logarithm of the likelihood, twice over
    Amplitudes amplitudes_rad = Amplitudes::Zero();
    SmoothVector smooth = SmoothVector::Zero();
  };

  void gather(const CameraModel& camera, const Scene& scene, double variance);
  [[nodiscard]] SmoothPart smooth_part(const Bands& bands, double focal_px) const;
  [[nodiscard]] Fit fit(const Bands& bands, const SmoothPart& smooth, int wave) const;
  [[nodiscard]] Fit best_nearby(const Bands& bands, const SmoothPart& smooth) const;
  void learn(const Bands& bands, double focal_px);
  [[nodiscard]] double cycles_of(int wave) const {
    return options_.fewest_cycles * std::pow(options_.cycles_growth, wave);
  }

  JelloOptions options_;
  Eigen::Matrix<double, kBands, 5> powers_;              // of each band's row
  std::vector<Eigen::Matrix<double, kBands, 9>> waves_;  // cosine and sine times 1, row and its square; cc, cs, ss
  std::array<Bands, kKeyframes> bands_;                  // by age
  std::array<double, kWaves> spectrum_{};                // the mean gain of each wave
  Eigen::Matrix3d usual_covariance_ = Eigen::Matrix3d::Zero();  // of an amplitude
  Eigen::Matrix3d usual_information_ = Eigen::Matrix3d::Zero();
  double rocking_rad2_ = 0;  // of the turn that a ramp gives a row
  int usual_wave_ = 0;
  int learned_ = 0;
  bool is_rolling_ = false;
};

}  // namespace godwit::tight
