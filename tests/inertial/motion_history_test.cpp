#include <gtest/gtest.h>

#include "inertial/motion_history.hpp"

namespace godwit {
namespace {

TEST(MotionHistory, CarriesTheEstimateBackWithoutItsCorrections) {
  const LocalEarth earth({0.8, 0.1, 900});
  const auto motion = [&](int ms) {
    const double t = ms / 1000.0;
    return Motion{std::chrono::milliseconds(ms),
                  earth.moved({20 * t + t * t, 0, 0}),
                  {20 + 2 * t, 0, 0},
                  so3_exp({0.2 * t, 0, 0}),
                  {0.2, 0, 0},
                  {2, 0, 0}};
  };
  MotionHistory history(motion(0));
  for (int ms = 10; ms <= 6000; ms += 10) history.add(motion(ms));
  Motion corrected = motion(6000);
  corrected.position.alt_m += 7;
  const Motion then = history.carry(corrected, std::chrono::milliseconds(4503));
  EXPECT_LT((LocalEarth(motion(4503).position).step_to(then.position) - Eigen::Vector3d(0, 0, -7)).norm(), 2e-3);
  EXPECT_LT((then.velocity_n - motion(4503).velocity_n).norm(), 1e-6);
  EXPECT_LT((then.R_n_b - motion(4503).R_n_b).norm(), 2e-5);
}

}  // namespace
}  // namespace godwit
