#include "tight/sources/tracks/lens_states.hpp"

#include <gtest/gtest.h>

#include <complex>

#include "support/numeric.hpp"
#include "tight/sources/camera/focal_scale.hpp"
#include "tight/sources/camera/principal_point.hpp"
#include "tight/sources/camera/radial_distortion.hpp"
#include "tight/sources/camera/readout.hpp"
#include "tight/sources/camera/track_slip.hpp"

namespace godwit::tight {
namespace {

/// The lens's sources, and a filter that they have declared their states to.
struct LensSources {
  explicit LensSources(const Lens& lens) : config{.camera = CameraCalibration{.lens = lens}} {
    const LocalField field(2025);
    const Setup setup{config, start, field};
    sources[0] = std::make_unique<FocalScale>(setup);
    sources[1] = std::make_unique<PrincipalPoint>(setup);
    sources[2] = std::make_unique<RadialDistortion>(setup);
    sources[3] = std::make_unique<Readout>(setup);
    broadcast(sources, &Source::declare, prior);
  }

  /// Where the camera that these states stand for shows a point, at its own row's time.
  [[nodiscard]] Eigen::Vector2d pixel(const LensVector& states, const Eigen::Vector3d& point_c,
                                      const CameraMotion& motion) const {
    Msckf filter({}, start, prior);
    for (int i = 0; i < kLensStates; ++i) filter.replace(kFirstLensState + i, states[i]);
    Config learned = config;
    CalibrationSigmas sigmas;
    broadcast(sources, &Source::calibrate, filter, learned, sigmas);
    const CameraModel camera(learned.camera->lens);
    Eigen::Vector2d pixel = camera.to_pixel(point_c.hnormalized());
    for (int i = 0; i < 5; ++i) {
      const double late_s = learned.camera->readout_s * camera.row_share(pixel);
      pixel = camera.to_pixel(
          Pose{so3_exp(motion.rate_c * late_s), motion.velocity_c * late_s}.to_local(point_c).hnormalized());
    }
    const std::complex<double> way = std::polar(1.0, std::atan2(motion.velocity_c.y(), motion.velocity_c.x()));
    const double ahead = (std::complex(pixel.x() - camera.lens().cx_px, pixel.y() - camera.lens().cy_px) / way).real();
    const int slip = TrackSlip::kState - kFirstLensState;
    const std::complex<double> slip_px = square(2 * ahead / std::min(camera.lens().width_px, camera.lens().height_px)) *
                                         way * std::complex(states[slip], states[slip + 1]);
    return pixel + Eigen::Vector2d(slip_px.real(), slip_px.imag());
  }

  Config config;
  Start start{.position = {0.8, -1.2, 1500}};
  Sources sources;
  Prior prior;
};

const Lens kWideLens{1024, 768, 700, 705, 515, 380, Distortion::kRadialTangential, {-0.25, 0.07, 1e-3, -1e-3}};
const Lens kFisheyeLens{800, 600, 420, 420, 400, 300, Distortion::kEquidistant, {-0.02, 0.005}};
const Lens kNarrowLens{668, 1004, 3750, 3750, 334, 502};

TEST(LensStates, JacobiansMatchDifferences) {
  const CameraMotion motion{{0.2, -0.1, 0.15}, {3, -22, 1}};
  for (const Lens& lens : {kWideLens, kFisheyeLens, kNarrowLens}) {
    const LensSources rig(lens);
    const CameraModel camera(lens);
    for (const Eigen::Vector2d& pixel :
         {Eigen::Vector2d(40, 60), Eigen::Vector2d(lens.cx_px, lens.cy_px), Eigen::Vector2d(600, 580)}) {
      const Eigen::Vector3d point_c = 150 * camera.ray(pixel);
      const auto seen = [&](const LensVector& states) { return rig.pixel(states, point_c, motion); };
      EXPECT_LT(test::largest_gap(lens_jacobian({camera, point_c, motion}), test::differences(kLensStates, 1e-5, seen)),
                1e-4);
    }
  }
}

TEST(LensStates, TheirPriorsMoveTheCornerAlikeInNarrowAndWideLenses) {
  for (const Lens& lens : {kWideLens, kFisheyeLens, kNarrowLens}) {
    const LensSources rig(lens);
    const Eigen::Vector3d corner_c = CameraModel(lens).ray({0, 0});
    for (const int state : {RadialDistortion::kState, RadialDistortion::kState + 1}) {
      const LensVector sigma = rig.prior.states[state].sigma * LensVector::Unit(state - kFirstLensState);
      EXPECT_NEAR((rig.pixel(sigma, corner_c, {}) - Eigen::Vector2d(0, 0)).norm() / corner_px(lens), 0.025, 0.003);
    }
  }
}

}  // namespace
}  // namespace godwit::tight
