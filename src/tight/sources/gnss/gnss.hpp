#pragma once

#include "inertial/heading_check.hpp"
#include "tight/source.hpp"
#include "tight/sources/gnss/gnss_monitor.hpp"

namespace godwit::tight {

struct GnssOptions {
  GnssFusionOptions fusion;
  GnssMonitorOptions monitor;
  HeadingCheckOptions heading;
  /// Times the horizontal one. No satellite is below, so the altitude's offset is larger.
  double vertical_offset_factor = 1.5;
};

/// Satellite fixes. They also reset a heading that is far from the course.
class Gnss final : public Source {
 public:
  struct Record {
    Eigen::Matrix<double, 6, 1> mean_innovation = Eigen::Matrix<double, 6, 1>::Zero();
  };

  explicit Gnss(const Setup& setup, const GnssOptions& options = {});

  void declare(Prior& prior) const override;
  void start(Solution& solution) const override;
  Outcome add(const GnssSample& sample, Context& context);
  void before_imu(const ImuSample& sample, Context& context) override;

  void describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& position_covariance_n) const override;
  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override;
  void warn(const Context& context, std::vector<std::string>& warnings) const override;

  [[nodiscard]] bool is_live(Time now) const { return monitor_.is_live(now); }

 private:
  void reset_heading(double error_rad, Context& context);

  GnssOptions options_;
  GnssCalibration gnss_;
  Time start_time_;
  bool starts_from_a_fix_;
  GnssMonitor monitor_;
  HeadingCheck heading_check_;
  std::uint32_t heading_resets_ = 0;
};

}  // namespace godwit::tight
