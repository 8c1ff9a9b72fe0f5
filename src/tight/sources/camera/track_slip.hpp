#pragma once

#include "tight/sources/camera/camera_source.hpp"
#include "tight/sources/camera/sight.hpp"

namespace godwit::tight {

struct TrackSlipOptions {
  /// At the middle of the image's long edge, for each stated sigma by which tracks bend beyond their noise.
  /// That gives the creep that is left over cut-out crowns.
  double sigma_px = 0.008;
  /// It changes with the land and the light.
  double lasts_s = 1500;
};

/// The bend that all tracks share, along their way and across it. It passes for a change of speed and for a curve, so
/// no residual shows it, and scale and heading creep. Only GNSS, a map and the IMU tell anything of it.
class TrackSlip final : public CameraSource {
 public:
  using Options = TrackSlipOptions;
  static constexpr std::string_view kName = "track_slip";
  static constexpr int kState = state_index<TrackSlip, 0, 2>();

  explicit TrackSlip(const Setup& setup, const TrackSlipOptions& options = {})
      : CameraSource(setup), options_(options) {}

  [[nodiscard]] static Eigen::Matrix2d pixel_jacobian(const Sight& sight) {
    const Eigen::Vector2d& way = sight.way;
    const Eigen::Vector2d from_middle_px =
        sight.pixel - Eigen::Vector2d(sight.camera.lens().cx_px, sight.camera.lens().cy_px);
    return square(2 * from_middle_px.dot(way) / std::min(sight.camera.lens().width_px, sight.camera.lens().height_px)) *
           Eigen::Matrix2d{{way.x(), -way.y()}, {way.y(), way.x()}};
  }

  void declare(Prior& prior) const override {
    prior.declare(kState, 2, {.sigma = options_.sigma_px, .correlation_s = options_.lasts_s});
  }

 private:
  TrackSlipOptions options_;
};

}  // namespace godwit::tight
