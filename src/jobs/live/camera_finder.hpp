#pragma once

#include <future>
#include <string>
#include <vector>

#include "logs/checks/clock_match.hpp"

namespace godwit {

/// Compares the first frames of a flight with the gyro, to find the camera or to overrule the one that was given.
class CameraFinder {
 public:
  /// A camera that `is_unknown` only gives the search its start.
  CameraFinder(const CameraCalibration& camera, bool is_unknown);

  /// It searches only while it `may`, and starts again after a pause.
  void add(const ImuSample& imu, bool may);
  /// Returns the frame as navigation should see it, which lasts until the next call. Null until the camera is known.
  [[nodiscard]] const Frame* add(const Frame& frame);
  /// Once, when the camera has changed, it returns what the user should be told.
  [[nodiscard]] std::vector<std::string> take_news();

  [[nodiscard]] const CameraCalibration& camera() const { return camera_; }
  [[nodiscard]] bool is_unknown() const { return is_unknown_; }

 private:
  struct Search {
    explicit Search(const Lens& lens) : meter(lens) {}
    ImageRotationMeter meter;
    GyroIntegral gyro;
    std::vector<ImageTurn> turns;
  };

  CameraCalibration camera_;
  bool is_unknown_;
  bool is_settled_ = false;
  bool is_mirrored_ = false;
  std::optional<Search> search_;
  std::future<std::optional<ClockMatch>> match_;
  bool is_full_match_ = false;
  Frame flipped_;
};

}  // namespace godwit
