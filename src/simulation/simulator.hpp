#pragma once

#include <memory>
#include <optional>

#include "godwit/config.hpp"
#include "simulation/camera/camera_rig.hpp"
#include "simulation/camera/frame_schedule.hpp"
#include "simulation/faults/fault_injector.hpp"
#include "simulation/ground/terrain.hpp"
#include "simulation/sensors/hobby_sensors.hpp"
#include "simulation/sensors/sensor_models.hpp"

namespace godwit {

class SimulatedCamera;
class SimulatedTracker;

enum class Outset : std::uint8_t { kInTheAir, kOnCatapult };

/// One flight's aircraft, weather, ground and sensors. It knows nothing of navigation or guidance.
class Simulator {
 public:
  /// Throws InputError if the scenario's ground files cannot serve.
  Simulator(const Scenario& scenario, std::uint32_t seed, bool with_camera, Outset outset = Outset::kInTheAir);
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;
  ~Simulator();

  /// Flies for one kSensorStep.
  void advance(const Controls& controls, const Eigen::Vector3d& added_wind_n = Eigen::Vector3d::Zero());
  void launch() { aircraft_.launch(); }
  /// While it is off, no frame is rendered.
  void switch_camera(bool is_on) { is_camera_on_ = is_on; }

  [[nodiscard]] const Truth& truth() const { return aircraft_.truth(); }
  [[nodiscard]] const Readings& readings() const { return injector_.faults().empty() ? readings_ : faulty_; }
  /// Without the field faults, for a pilot that must keep flying.
  [[nodiscard]] const Readings& sound_readings() const { return readings_; }
  [[nodiscard]] const std::vector<FieldFault>& field_faults() const { return injector_.faults(); }
  [[nodiscard]] const Mission& mission() const { return mission_; }
  /// What a navigator may know before the flight. It names no system.
  [[nodiscard]] const Config& config() const { return config_; }
  /// What a navigator should have learned by now. For scoring only.
  [[nodiscard]] Config true_calibration() const;
  /// The pitot tube's reading over the truth.
  [[nodiscard]] double airspeed_gain() const { return hobby_.airspeed_gain(); }
  [[nodiscard]] double height_above_ground_m();
  [[nodiscard]] std::uint64_t frames() const { return frames_; }
  [[nodiscard]] double render_cpu_s() const { return render_cpu_s_; }

 private:
  [[nodiscard]] Config make_config(std::uint32_t seed) const;
  void add_true_figures(std::uint32_t seed, Config& config) const;
  [[nodiscard]] Alignment draw_alignment(std::uint32_t seed) const;
  void read_sensors();
  void read_gnss();
  void read_camera();

  Scenario scenario_;
  Mission mission_;
  Aircraft aircraft_;
  ImuModel imu_;
  MagnetometerModel magnetometer_;
  AirDataModel air_data_;
  GnssModel gnss_;
  CameraRig rig_;
  SiteFrame site_;
  Terrain terrain_;
  bool has_camera_;
  std::unique_ptr<SimulatedCamera> camera_;
  std::unique_ptr<SimulatedTracker> tracker_;  // in its place
  FaultInjector injector_;
  Config config_;
  Time start_;
  HobbySensors hobby_;
  FrameSchedule schedule_;
  std::optional<GnssSample> coming_fix_;
  std::optional<GnssSample> due_fix_;  // even if it is denied
  Readings readings_;
  Readings faulty_;
  std::uint64_t frames_ = 0;
  double render_cpu_s_ = 0;
  bool is_camera_on_ = true;
};

}  // namespace godwit
