#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "godwit/config.hpp"
#include "godwit/estimate.hpp"
#include "godwit/insight.hpp"
#include "godwit/samples.hpp"

namespace godwit {

/// Turns sensor samples into a position, velocity and attitude.
///
/// Push samples as they arrive, each sensor's in order of time. A fix or frame may be up to two seconds older than the
/// last IMU sample, and is applied at its own time. A bad sample is skipped and counted, never thrown.
/// The same samples in the same order give the same estimates. Use one Navigator from one thread at a time.
class Navigator {
 public:
  /// Throws std::invalid_argument, naming the setting, if the configuration cannot work.
  explicit Navigator(const Config& config = {});
  Navigator(Navigator&& other) noexcept;
  Navigator& operator=(Navigator&& other) noexcept;
  ~Navigator();

  void push(const ImuSample& sample);
  void push(const MagSample& sample);
  void push(const BaroSample& sample);
  void push(const AirspeedSample& sample);
  void push(const GnssSample& sample);
  void push(const ImageSample& sample);
  /// A flight with these in place of frames has no trail, and no fixes from a map.
  void push(const TracksSample& sample);
  /// Starts again from the present estimate with another lens or mount. Throws as the constructor does.
  void change_camera(const CameraCalibration& camera);

  /// Empty until navigation has started, which takes a position and half a second of IMU samples. With a map and a
  /// camera, `tight` can find the position itself.
  [[nodiscard]] std::optional<Estimate> estimate() const;
  /// The same, but also while `tight` still seeks its place on a map. The position is then anywhere, and the radius
  /// covers the map.
  [[nodiscard]] std::optional<Estimate> rough_estimate() const;
  /// A copy of the trail's well placed parts, for Config::map or godwit/map.hpp. Null if no trail is kept.
  [[nodiscard]] std::shared_ptr<const Map> trail() const;
  [[nodiscard]] Health health() const;
  [[nodiscard]] System system() const;
  /// The configuration with what the flight has taught of the camera's lens, shutter, mount and clock, the compass's
  /// bias, the airspeed's scale and the GNSS delay. `tight` changes it until it has diverged. The paper's visual
  /// systems change the camera's part, where the flight contradicts it.
  [[nodiscard]] Config calibration() const;
  /// How well those are known. All zero until `tight` has started.
  [[nodiscard]] CalibrationSigmas calibration_sigmas() const;
  /// What a user should be told so far, as sentences.
  [[nodiscard]] std::vector<std::string> warnings() const;
  /// The same, each with what it blames and when.
  [[nodiscard]] std::vector<Diagnosis> diagnoses() const;

  /// What became of the points in the last frame.
  [[nodiscard]] TrackView tracks() const;
  /// From now on push() calls it with each measurement that `tight` fuses.
  void on_innovation(InnovationListener listener);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace godwit
