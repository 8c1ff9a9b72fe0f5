#pragma once

#include <Eigen/Core>
#include <optional>

#include "godwit/samples.hpp"

namespace godwit {

/// Rate in rad/s, and then specific force in m/s^2.
using ImuReading = Eigen::Matrix<double, 6, 1>;

/// The reading of RAW_IMU or SCALED_IMU. Both firmwares cut towards zero, so it is the middle of what they cut.
[[nodiscard]] ImuReading from_whole_thousandths(const ImuReading& counts);

/// Finds the biases that PX4 has taken out of HIGHRES_IMU. It estimates them from Godwit's own output, so they must go
/// back in. SCALED_IMU still has them: it is too coarse to navigate on, but bounds them to within one count.
class RemovedBiases {
 public:
  void add_fine(Time stamp, const ImuReading& reading);
  void add_coarse(Time stamp, const ImuReading& reading);
  [[nodiscard]] const ImuReading& biases() const { return biases_; }

 private:
  struct Stamped {
    Time stamp;
    ImuReading reading;
  };
  void compare();

  std::optional<Stamped> fine_;
  std::optional<Stamped> coarse_;
  ImuReading biases_ = ImuReading::Zero();
  std::optional<ImuReading> last_difference_;
  double unlike_share_ = 0;
};

}  // namespace godwit
