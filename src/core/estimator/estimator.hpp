#pragma once

#include <cstdint>
#include <variant>

#include "core/estimator/fault_log.hpp"
#include "core/estimator/handover.hpp"
#include "godwit/config.hpp"
#include "godwit/estimate.hpp"
#include "godwit/insight.hpp"

namespace godwit {

using AidingSample = std::variant<MagSample, BaroSample, AirspeedSample, GnssSample, ImageSample, TracksSample>;

/// What became of a sample.
enum class Outcome : std::uint8_t { kUsed, kRejected, kWaiting };

/// Which halves of an IMU sample are no measurement.
struct ImuLoss {
  bool gyro = false;
  bool accelerometer = false;
};

/// One navigation system, once started. It gets only plausible samples, each sensor's in order of time.
class Estimator {
 public:
  virtual ~Estimator() = default;

  virtual void add(const ImuSample& sample) = 0;
  /// False if the system cannot do without them, and so takes the sample for a gap.
  [[nodiscard]] virtual bool add_without(const ImuSample& /*sample*/, ImuLoss /*loss*/) { return false; }
  /// One that the system has no use for is kWaiting.
  virtual Outcome aid(const AidingSample& sample) = 0;

  [[nodiscard]] virtual Estimate estimate() const = 0;
  /// True until a start that was lost has found its place.
  [[nodiscard]] virtual bool is_lost() const { return false; }
  [[nodiscard]] virtual std::shared_ptr<const Map> trail() const { return nullptr; }
  [[nodiscard]] virtual TrackView tracks() const { return {}; }
  /// The listener must outlive the estimator.
  virtual void show_innovations_to(const InnovationListener& /*listener*/) {}
  /// Gives what the counts of samples cannot tell. Those are filled in afterwards.
  virtual void report(Health& /*health*/) const {}
  virtual void calibrate(Config& /*config*/, CalibrationSigmas& /*sigmas*/) const {}
  /// For a system that learns nothing of its camera by itself.
  virtual void take_calibration(const CameraCalibration& /*camera*/) {}
  virtual void warn(FaultLog& /*faults*/) const {}

  /// True once it can go no further by its own updates.
  [[nodiscard]] virtual bool wants_restart() const { return false; }
  /// For a successor that starts after `gap_s` with no IMU. Empty if the system passes on only its position.
  [[nodiscard]] virtual std::optional<Handover> hand_over(double /*gap_s*/) const { return std::nullopt; }
};

}  // namespace godwit
