#pragma once

#include <optional>

#include "core/estimator/fault_log.hpp"
#include "inertial/air_data_filter.hpp"

namespace godwit {

struct PitotCheckOptions {
  /// Takes out the noise, and still shows a blockage at once.
  double smoothing_s = 0.3;
  /// After a throw, this smoothing and the autopilot's own are still catching up for so long.
  double settling_s = 1.5;
  Time timeout = std::chrono::seconds(2);
  /// The cruise is the mean speed over this.
  double cruise_memory_s = 40;
  /// A slower change cannot be told from a change of the throttle, and is forgotten.
  double unfelt_memory_s = 150;
  /// With no measured velocity, a smaller acceleration may be no more than two degrees of tilt.
  double least_felt_mps2 = 0.3;
  /// In a harder manoeuvre this share of the rest may be taken for a change of speed, for so long.
  double gentle_mps2 = 5;
  double hard_share = 0.04;
  double hard_memory_s = 15;
  /// An unfelt change is a fault beyond both of these, which no gust reaches and keeps;
  double faulty_share = 0.22;
  double faulty_mps = 5;
  /// and is suspect beyond half of them. A stall or a gust is over in less than this.
  Time lasting = std::chrono::seconds(3);
  /// No wing flies outside these shares of its cruise for long.
  double slowest_share = 0.6;
  double fastest_share = 1.6;
};

/// What the filter says of the motion through the air, over one step.
struct FeltMotion {
  double dt_s = 0;
  double gain_mps = 0;           ///< Along the path.
  double acceleration_mps2 = 0;  ///< In any direction.
  double airspeed_mps = 0;
  bool is_measured = false;
};

/// A real change of airspeed is felt as an acceleration, and after a gust the aircraft settles back to its cruise. So a
/// reading that leaves the cruise unfelt, and stays away, is the tube's own doing.
class PitotCheck {
 public:
  explicit PitotCheck(double cruise_mps, const PitotCheckOptions& options = {});

  void add(const AirspeedSample& sample, double true_airspeed_mps);
  /// Call several times a second while the aircraft flies as a wing.
  void judge(Time now, const FeltMotion& felt, FaultLog& faults);
  /// Call in its place while it does not.
  void rest() {
    judged_mps_.reset();
    unsettled_s_ = options_.settling_s;
  }
  /// For an aircraft that has been seen to keep up this speed, which is less than a usual wing's.
  void allow_slow_flight(double speed_mps) { floor_mps_ = std::min(floor_mps_, options_.slowest_share * speed_mps); }
  /// For a tube that read next to nothing when the aircraft was found to fly.
  void mark_faulty(Time now, double airspeed_mps, FaultLog& faults);

  /// Smoothed. Empty while the sensor is silent.
  [[nodiscard]] std::optional<double> reading_mps(Time now) const;
  [[nodiscard]] bool is_suspect() const { return suspect_since_.has_value(); }
  [[nodiscard]] bool is_faulty() const { return is_faulty_; }
  /// Zero until it has flown on a good tube.
  [[nodiscard]] double cruise_mps() const { return cruise_mps_; }
  [[nodiscard]] double slowest_mps() const;
  /// By how much the speed that navigation goes by may be wrong, beyond the usual.
  [[nodiscard]] double possible_error_mps() const { return possible_error_mps_; }

 private:
  void follow(double reading_mps, const FeltMotion& felt);
  [[nodiscard]] double limit_mps() const;

  PitotCheckOptions options_;
  std::optional<Time> time_;
  double reading_mps_ = 0;
  std::optional<double> judged_mps_;
  double cruise_mps_;
  double cruise_span_s_;
  double floor_mps_ = kSlowestFlightMps;
  double acceleration_mps2_ = 0;
  double unfelt_mps_ = 0;
  double hard_mps_ = 0;
  double possible_error_mps_ = 0;
  double unsettled_s_ = 0;
  std::optional<Time> suspect_since_;
  Time disagreed_at_{};
  bool is_faulty_ = false;
};

}  // namespace godwit
