#pragma once

#include <memory>

#include "jobs/rehearse/firmware/firmware_process.hpp"
#include "mavlink/setup/parameters.hpp"
#include "simulation/aircraft/aircraft.hpp"

namespace godwit {

/// Of full stick. The firmwares' stock gains suit these.
inline constexpr double kAileronThrowRad = radians(15);
inline constexpr double kElevatorThrowRad = radians(25);
inline constexpr double kRudderThrowRad = radians(15);

/// What the autopilot's sensors have of one instant.
struct SensedInstant {
  Truth truth;
  ImuSample imu;
  Eigen::Vector3d field_b_nt = Eigen::Vector3d::Zero();
  double pressure_pa = 0;
  double pitot_pa = 0;
  /// What the receiver adds to the truth, with any spoofing.
  Eigen::Vector3d gnss_error_n = Eigen::Vector3d::Zero();
  Eigen::Vector3d gnss_velocity_error_n = Eigen::Vector3d::Zero();
  bool has_gnss = true;
};

struct SitlOptions {
  std::filesystem::path program;
  std::filesystem::path folder;
  Parameters parameters;  ///< Laid over the airframe's.
  Time unix_start{};
  double cruise_mps = 0;
  double airspeed_scale = 1;  ///< What its owner has calibrated: the true airspeed over the tube's.
  double height_m = 0;        ///< Over the catapult.
  std::uint32_t seed = 1;
  double froude_share = 1;  ///< Of the airframe.
  bool has_second_receiver = false;
};

inline constexpr double kLoiterRadiusM = 200;
inline constexpr int kRehearsalRcChannel = 7;

/// A firmware's software-in-the-loop build, which flies the simulator's aircraft in step with it.
class Sitl {
 public:
  virtual ~Sitl() = default;

  /// Lets it live through one kSensorStep. Throws std::runtime_error if it has ended or hangs.
  [[nodiscard]] virtual Controls step(const SensedInstant& before, const SensedInstant& after) = 0;
  /// What must be set over the radio, for sensors that the firmware simulates itself.
  [[nodiscard]] virtual Parameters sensor_parameters(const SensedInstant& /*now*/) const { return {}; }

  [[nodiscard]] const SerialPort& radio() const { return radio_; }
  [[nodiscard]] const SerialPort& companion() const { return companion_; }
  [[nodiscard]] const SerialPort& second_receiver() const { return second_receiver_; }
  [[nodiscard]] bool is_isolated() const { return process_.is_isolated(); }

 protected:
  explicit Sitl(int socket_type) : process_(socket_type) {}
  [[nodiscard]] FirmwareProcess& process() { return process_; }

 private:
  SerialPort radio_;
  SerialPort companion_;
  SerialPort second_receiver_;
  FirmwareProcess process_;
};

[[nodiscard]] std::unique_ptr<Sitl> start_arduplane(const SitlOptions& options, const SensedInstant& first);
[[nodiscard]] std::unique_ptr<Sitl> start_px4(const SitlOptions& options);

[[nodiscard]] inline Eigen::Vector3d between(const Eigen::Vector3d& from, const Eigen::Vector3d& to, double share) {
  return from + share * (to - from);
}

}  // namespace godwit
