#pragma once

#include <cstdint>
#include <optional>

#include "mavlink/clocks.hpp"
#include "mavlink/firmware.hpp"
#include "mavlink/instant.hpp"
#include "mavlink/removed_biases.hpp"
#include "mavlink/transport/codec.hpp"

namespace godwit {

/// From worst to best.
enum class AirspeedSource : std::uint8_t { kNone, kDisplay, kPitotPressure, kAirspeedMessage };

/// Turns one autopilot's messages into samples on the flight's clock. Once a sensor has come in a better message, its
/// worse ones are ignored for good, as they may turn synthetic when it fails.
class SensorDecoder {
 public:
  /// `is_fed` says that the autopilot is sent positions.
  explicit SensorDecoder(bool is_fed = false) : is_fed_(is_fed) {}

  /// An IMU message completes an instant.
  [[nodiscard]] std::optional<Instant> decode(const mavlink_message_t& message, Time arrival, Firmware firmware);

  /// PX4 streams the pitot's pressure before it takes this out.
  void set_pitot_offset(double offset_pa) { pitot_offset_pa_ = offset_pa; }

  [[nodiscard]] bool has_receivers_verdict() const { return verdict_.time != Time{}; }
  [[nodiscard]] const FlightClock& clock() const { return clock_; }
  [[nodiscard]] bool has_fine_imu() const { return has_fine_imu_; }
  [[nodiscard]] AirspeedSource airspeed_source() const { return airspeed_source_; }
  /// Repeated, out of order or wildly stamped.
  [[nodiscard]] std::uint64_t misplaced_imu_samples() const { return misplaced_imu_samples_; }

 private:
  /// ArduPilot marks every field of every message as new.
  class RepeatFilter {
   public:
    [[nodiscard]] bool is_news(double value, Time time);

   private:
    double value_ = 0;
    Time time_{};
  };

  /// What the receiver last said of its signals.
  struct ReceiverVerdict {
    Time time{};
    bool is_jammed = false;
    bool is_spoofed = false;
  };

  void take_slow_sensors(const mavlink_highres_imu_t& imu, Firmware firmware);
  void take_pitot_pressure(double pressure_pa);
  void take_airspeed(AirspeedSource source, std::optional<double> airspeed_mps);
  void take_fix(const mavlink_gps_raw_int_t& fix, Firmware firmware);
  [[nodiscard]] std::optional<Instant> complete(std::uint64_t stamp_us, const ImuReading& reading, Time arrival);
  [[nodiscard]] std::optional<GnssSample> fix_due_at(Time time, bool follows_gap);

  bool is_fed_;
  FlightClock clock_;
  RemovedBiases removed_;
  Time last_time_{};
  std::optional<Eigen::Vector3d> field_b_nt_;
  std::optional<double> pressure_pa_;
  std::optional<double> airspeed_mps_;
  std::optional<GnssSample> fix_;  // still with the autopilot's stamp
  ReceiverVerdict verdict_;
  std::uint64_t last_fix_stamp_us_ = 0;
  Time last_fix_time_ = Time::min();
  std::optional<std::uint32_t> own_clock_of_;  // the boot in which fixes have had the autopilot's stamps
  double pitot_offset_pa_ = 0;
  RepeatFilter field_repeats_;
  RepeatFilter pressure_repeats_;
  RepeatFilter airspeed_repeats_;
  bool has_fine_imu_ = false;
  bool has_fine_pressure_ = false;
  AirspeedSource airspeed_source_ = AirspeedSource::kNone;
  std::uint64_t misplaced_imu_samples_ = 0;
};

/// Empty for a stamp too large to reckon with.
[[nodiscard]] std::optional<Time> from_microseconds(std::uint64_t stamp_us);

}  // namespace godwit
