#include <gtest/gtest.h>

#include "inertial/strapdown.hpp"
#include "support/numeric.hpp"

namespace godwit {
namespace {

using StrapdownError = Eigen::Matrix<double, Strapdown::kStates, 1>;

/// The transition over a stretch, and the same by differences.
struct SampleRun {
  SampleRun(const Eigen::Vector3d& rate_b, const Eigen::Vector3d& force_b) {
    const Geodetic position{0.8, -1.2, 1500};
    const auto fly = [&](const StrapdownError& dx) {
      InertialState x{{so3_exp(dx.head<3>()) * ned_axes(position) * so3_exp({0.3, -0.8, 1.1}),
                       to_ecef(position) + dx.segment<3>(Strapdown::kPosition)},
                      ned_axes(position) * Eigen::Vector3d(20, -15, 2) + dx.segment<3>(Strapdown::kVelocity),
                      dx.segment<3>(Strapdown::kGyroBias),
                      dx.segment<3>(Strapdown::kAccelBias)};
      Strapdown strapdown({}, {{}, rate_b, force_b}, x);
      for (int ms = 10; ms <= 250; ms += 10) strapdown.advance({std::chrono::milliseconds(ms), rate_b, force_b}, x);
      return std::pair(x, strapdown.transition());
    };
    const std::pair<InertialState, Strapdown::Transition> end = fly(StrapdownError::Zero());
    // Position needs a long step, to show gravity's gradient above the rounding of Earth coordinates.
    StrapdownError steps = StrapdownError::Constant(1e-3);
    steps.segment<3>(Strapdown::kVelocity).setConstant(1);
    steps.segment<3>(Strapdown::kPosition).setConstant(100);
    const auto error_at_end = [&](const Eigen::VectorXd& dx) {
      const InertialState x = fly(dx.cwiseProduct(steps)).first;
      return (Eigen::Matrix<double, 9, 1>() << so3_log(x.T_e_b.R * end.first.T_e_b.R.transpose()),
              x.velocity_e - end.first.velocity_e, x.T_e_b.t - end.first.T_e_b.t)
          .finished();
    };
    gap = end.second - test::differences(Strapdown::kStates, 1, error_at_end) * steps.cwiseInverse().asDiagonal();
  }

  [[nodiscard]] double gap_in(int row, int column) const { return gap.block<3, 3>(row, column).cwiseAbs().maxCoeff(); }

  Eigen::MatrixXd gap;
};

TEST(Strapdown, TransitionMatchesDifferences) {
  EXPECT_LT(SampleRun({0.1, -0.2, 0.15}, {1, 0.5, -11}).gap.cwiseAbs().maxCoeff(), 1e-3);
}

// These terms are a few parts in 1e5 or less, so each block has a bound of its own, under a tenth of the term.
TEST(Strapdown, TheEarthsTermsMatchDifferences) {
  const SampleRun stretch({0.1, -0.2, 0.15}, {1, 0.5, -11});
  EXPECT_LT(stretch.gap_in(Strapdown::kAttitude, Strapdown::kAttitude), 1e-7) << "the Earth's rate";
  EXPECT_LT(stretch.gap_in(Strapdown::kVelocity, Strapdown::kVelocity), 2e-7) << "Coriolis";
  EXPECT_LT(stretch.gap_in(Strapdown::kVelocity, Strapdown::kPosition), 2e-8) << "gravity's gradient";
}

TEST(Strapdown, StaysAtRestOnTheTurningEarth) {
  const Geodetic position{0.9, 0.3, 400};
  const LocalEarth earth(position);
  InertialState x{.T_e_b = {ned_axes(position), to_ecef(position)}};
  ImuSample sample{.rate_b = earth.earth_rate_n(), .specific_force_b = -earth.gravity_n()};
  Strapdown strapdown({}, sample, x);
  while (sample.time < std::chrono::seconds(300)) {
    sample.time += std::chrono::milliseconds(20);
    strapdown.advance(sample, x);
  }
  EXPECT_LT((x.T_e_b.t - to_ecef(position)).norm(), 0.01);
}

}  // namespace
}  // namespace godwit
