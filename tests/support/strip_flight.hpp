#pragma once

#include <Eigen/Geometry>
#include <random>

#include "matching/search/ground_search.hpp"
#include "matching/search/strip.hpp"

namespace godwit::test {

/// A leg at 120 m over some imagery, with the errors of odometry and of a camera that sets its own exposure.
struct StripFlight {
  Geodetic start;
  double bearing_rad = 0;
  double length_m = 1000;
  double bend_rad = 0;                                  // over the whole leg
  Eigen::Vector2d astray_ne = Eigen::Vector2d::Zero();  // the estimate less the truth
  double heading_error_rad = 0;
  double scale_error = 0;

  /// How far the fix is from the truth. Empty if there is none.
  [[nodiscard]] std::optional<double> miss_m(const Map& ground, const Map& map, const SearchPlan& plan,
                                             std::mt19937& dice) const {
    constexpr double kStepM = 28;
    constexpr double kHeightM = 120;
    std::normal_distribution<double> normal;
    const Eigen::Matrix2d warp = (1 + scale_error) * Eigen::Rotation2Dd(heading_error_rad).matrix();
    const LocalEarth earth(start);
    const auto place_at = [&](const Eigen::Vector2d& ne) { return earth.moved({ne.x(), ne.y(), 0}); };
    Strip strip;
    Eigen::Vector2d true_ne = Eigen::Vector2d::Zero();
    Eigen::Vector2d plan_ne = true_ne;
    for (int step = 0; step * kStepM < length_m; ++step) {
      const Eigen::Vector2d way_ne =
          Eigen::Rotation2Dd(bearing_rad + bend_rad * step * kStepM / length_m) * Eigen::Vector2d::UnitX();
      true_ne += kStepM * way_ne;
      plan_ne += kStepM * warp * way_ne + 0.1 * Eigen::Vector2d::NullaryExpr([&] { return normal(dice); });
      GroundWindow window{place_at(true_ne), {-way_ne.y(), way_ne.x()}, 2.5, 64, 48};
      GroundImage image = ground.image_of(window);
      const double gain = 1 + 0.05 * normal(dice);
      for (std::uint8_t& grey : image) grey = grey == 0 ? 0 : static_cast<int>(std::clamp(gain * grey, 1.0, 255.0));
      window.across_ne = (warp * window.across_ne).normalized();
      window.pixel_m *= 1 + scale_error;
      strip.add({window, image.data()}, window.centre, plan_ne);
    }

    Geodetic believed = place_at(true_ne + astray_ne);
    believed.alt_m += kHeightM;
    GroundView view;
    if (!strip.show({ned_axes(believed), to_ecef(believed)}, plan_ne, kHeightM, 10, view)) return std::nullopt;
    SearchPlan aimed = plan;
    aimed.guess = view.centred_at(view.window().centre);
    GroundSearch search;
    for (search.begin(view, map, aimed); search.is_busy();) search.step();
    const std::optional<MapFix>& fix = search.fix();
    return fix ? std::optional(ground_distance_m(fix->found.nadir, place_at(true_ne))) : std::nullopt;
  }
};

}  // namespace godwit::test
