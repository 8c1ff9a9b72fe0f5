#pragma once

#include <memory>

#include "core/earth/local_field.hpp"
#include "inertial/heading_check.hpp"
#include "tight/sources/gnss/gnss_monitor.hpp"
#include "tight/sources/tracks/tracks.hpp"

namespace godwit {

/// The circle that holds 95 % of a horizontal Gaussian, to within half a percent.
[[nodiscard]] double radius95_m(const Eigen::Matrix2d& covariance_m2);

/// `tight`: one filter over every sensor.
class TightSystem : public Estimator {
 public:
  TightSystem(const Config& config, const Start& start, LocalField field);

  void add(const ImuSample& sample) override;
  Outcome add(const MagSample& sample) override;
  Outcome add(const BaroSample& sample) override;
  Outcome add(const AirspeedSample& sample) override;
  Outcome add(const GnssSample& sample) override;
  Outcome add(const ImageSample& sample) override;

  [[nodiscard]] Estimate estimate() const override;
  void report(Health& health) const override;
  void calibrate(Config& config) const override;
  void warn(std::vector<std::string>& warnings) const override;

 private:
  void hold_back_correction();
  [[nodiscard]] const Motion& motion() const { return bank_.main().filter().motion(); }
  [[nodiscard]] const MapAiding* map() const { return vision_ ? vision_->map() : nullptr; }
  [[nodiscard]] bool has_vision() const { return vision_ && vision_->is_live(motion().time); }

  Time start_time_;
  double baro_noise_pa_;
  SolutionBank bank_;
  MotionHistory history_;
  LocalField field_;
  AirDataFilter air_;
  GnssMonitor gnss_;
  HeadingCheck heading_check_;
  std::unique_ptr<TightVision> vision_;
  Eigen::Vector3d unshown_n_ = Eigen::Vector3d::Zero();  // the filter's position less the estimate's
  bool has_flown_ = false;
  std::uint32_t realignments_ = 0;
};

}  // namespace godwit
