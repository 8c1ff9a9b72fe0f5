#pragma once

#include "tight/source.hpp"

namespace godwit::tight {

/// The scale and cross-axis errors of the IMU. Left out, they pass for accelerations and turns, and so bend the scale
/// and the heading that the camera carries.
class ImuGains final : public Source {
 public:
  explicit ImuGains(const Setup& setup) : sigma_(setup.config.imu.scale_error) {}

  void declare(Prior& prior) const override {
    prior.declare(kGyroGain, Registry::states_of<ImuGains>(), {.sigma = sigma_});
  }

 private:
  double sigma_;
};

}  // namespace godwit::tight
