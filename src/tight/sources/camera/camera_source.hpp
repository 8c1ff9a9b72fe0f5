#pragma once

#include "tight/source.hpp"

namespace godwit::tight {

/// A source that is there only with a camera.
class CameraSource : public Source {
 public:
  explicit CameraSource(const Setup& setup) : camera_(*setup.config.camera) {}

  [[nodiscard]] static bool is_wanted(const Config& config) { return config.camera.has_value(); }

 protected:
  /// As it was configured.
  [[nodiscard]] const CameraCalibration& camera() const { return camera_; }

 private:
  CameraCalibration camera_;
};

}  // namespace godwit::tight
