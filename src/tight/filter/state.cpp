#include "tight/filter/state.hpp"

namespace godwit::tight {

State plus(const State& x, const Vector& error) {
  State next{{.T_e_b = {so3_exp(error.segment<3>(kAttitude)) * x.T_e_b.R, x.T_e_b.t + error.segment<3>(kPosition)},
              .velocity_e = x.velocity_e + error.segment<3>(kVelocity),
              .gyro_bias_b = x.gyro_bias_b + error.segment<3>(kGyroBias),
              .accel_bias_b = x.accel_bias_b + error.segment<3>(kAccelBias)},
             so3_exp(error.segment<3>(kMount)) * x.R_b_c,
             x.additive + error};
  next.additive.head<Strapdown::kStates>().setZero();
  next.additive.segment<3>(kMount).setZero();
  return next;
}

}  // namespace godwit::tight
