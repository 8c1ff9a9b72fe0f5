#pragma once

#include "tight/filter/averaging_gate.hpp"
#include "tight/source.hpp"

namespace godwit::tight {

struct CompassOptions {
  /// In nT. Motors and servos disturb the field for seconds at a time; past a fifth of the Earth's it is of no use.
  GateOptions gate{.sigma = 40, .lasts_s = 2, .worst = 6000, .hopeless = 6000};
  /// In nT per root radian. What soft iron does beyond a gain is a bias that changes as the aircraft turns.
  double soft_iron_walk = 60;
  /// In nT per root second. The real field departs from the model differently from place to place.
  double deviation_walk = 1.5;
  /// The motor's field follows the throttle, by about this much and for so long. Taken for a change of pitch, it would
  /// drag the speed and the wind. A compass whose bias is said not to wander has none.
  double throttle_nt = 300;
  double throttle_lasts_s = 25;
  /// At rest it gives the first heading and no more, as the filter would only learn its own linearisation. One that
  /// came too late for the start is used down to this sigma.
  double resting_sigma_rad = 0.4;
  /// A magnet or a current changes the bias, in nT. A board that comes loose turns, in radians.
  FailureOptions bias{.least_sigma = 500, .most_sigma = 15000, .per_hour = 2, .notable = 5000};
  FailureOptions turn{.least_sigma = 0.03, .most_sigma = 0.5, .per_hour = 0.3, .notable = 0.1};
  /// In nT. Innovations beyond the first show that the bias or the gain has changed, and it has vouched for the heading
  /// once they have stayed under it for so long. Beyond the second the user is told.
  double changed_nt = 1000;
  double vouching_s = 4;
  double notable_nt = 3000;
  /// What has changed it once may do so again, for about this long.
  double suspicion_s = 60;
  /// In nT. Where motion has given the heading, a compass that was this far out is left out.
  double useless_nt = 4500;
  /// The gain's share of such a change, as a variance.
  double gain_share = 0.1;
  /// Of a heading that only a compass has vouched for, when that compass is found stuck, and found disturbed.
  double stuck_heading_sigma_rad = 1.5;
  double disturbed_heading_sigma_rad = 0.5;
};

class Compass final : public Source {
 public:
  using Options = CompassOptions;
  static constexpr std::string_view kName = "compass";
  static constexpr int kBias = state_index<Compass, 0, 3>();
  static constexpr int kFieldDeviation = state_index<Compass, 3, 3>();  // the model less the real field
  static constexpr int kSoftIron = state_index<Compass, 6, 9>();        // its gain less one, column by column
  static constexpr int kMotor = state_index<Compass, 15, 3>();

  explicit Compass(const Setup& setup, const CompassOptions& options = {});

  [[nodiscard]] static Eigen::Matrix3d gain_of(const State& x) {
    return Eigen::Matrix3d::Identity() + Eigen::Matrix3d(&x.additive[kSoftIron]);
  }
  [[nodiscard]] static Prediction<3, kSize> predict(const Moment& at, const Eigen::Vector3d& model_field_n_nt);

  void declare(Prior& prior) const override;
  void fuse(Msckf& filter) override { gate_.fuse(filter); }
  Outcome add(const MagSample& sample, Context& context);
  void on_tick(const Tick& tick, Context& context) override;
  void on_event(const Event& event, Context& context) override;

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override;
  void hand_over(const Context& context, double gap_s, Handover& handover) const override;

 private:
  [[nodiscard]] bool is_useless(const Context& context) const;
  void open_heading(double sigma_rad, Context& context);

  CompassOptions options_;
  AveragingGate<3> gate_;
  MagCalibration mag_;
  Alignment alignment_;
  std::optional<LearnedCompass> learned_;
  LocalField field_;
  double field_nt_;
  double mismatch_nt_;
  bool is_aligned_elsewhere_;
  bool has_course_;  // from the start, so that it can do without a bad compass
  double opened_heading_rad_ = 0;
  double worst_nt_ = 0;
  double calm_s_ = 0;  // since it first turned with the gyro
};

}  // namespace godwit::tight
