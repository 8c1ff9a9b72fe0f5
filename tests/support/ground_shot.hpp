#pragma once

#include "matching/search/ground_search.hpp"
#include "support/made_up_tiles.hpp"

namespace godwit::test {

inline constexpr Lens kMapLens{640, 480, 700, 700, 319.5, 239.5, Distortion::kRadialTangential, {-0.1}};

inline double dunes_m(const Eigen::Vector2d& ne) { return 25 * std::sin(ne.x() / 70) * std::cos(ne.y() / 90); }
inline double other_season(const Eigen::Vector2d& ne) { return 20 + std::fmod(2.3 * patchwork(ne), 200); }

/// How an estimate is wrong.
struct Misplacement {
  Eigen::Vector3d step_n = Eigen::Vector3d::Zero();
  double turn_rad = 0;
  double height_factor = 1;
};

/// A frame, and points of known depth in it. w is at the map's origin.
struct Shot {
  explicit Shot(const MadeUpTiles::Field& grey, const MadeUpTiles::Field& elevation_m = {}, int point_spacing_px = 40,
                const Pose& pose = {to_rotation({0.2, -0.1, 2.1}), {30, -40, -600}})
      : T_w_c(pose), pixels(640 * 480), pyramid(kMapLens) {
    for (int i = 0; i < 640 * 480; ++i) {
      const Eigen::Vector2i pixel(i % 640, i / 640);
      const Eigen::Vector3d ray_w = T_w_c.R * camera.ray(pixel.cast<double>());
      Eigen::Vector3d point_w = Eigen::Vector3d::Zero();
      for (int k = 0; k < (elevation_m ? 5 : 1); ++k)
        point_w = T_w_c.t + ray_w * ((k > 0 ? -elevation_m(point_w.head<2>()) : 0) - T_w_c.t.z()) / ray_w.z();
      pixels[i] = static_cast<std::uint8_t>(grey(point_w.head<2>()));
      if (pixel.x() % point_spacing_px == 20 && pixel.y() % point_spacing_px == 20)
        points_c.push_back(T_w_c.to_local(point_w));
    }
    pyramid.build(image());
  }
  [[nodiscard]] ImageView image() const { return {pixels.data(), 640, 480, 640}; }

  [[nodiscard]] GroundView view(const Misplacement& off = {}, const Map* elevations = nullptr) const {
    const Pose T_e_w{ned_axes(kMapOrigin), to_ecef(kMapOrigin)};
    std::vector<Eigen::Vector3d> points = points_c;
    for (Eigen::Vector3d& point : points) point *= off.height_factor;
    const Viewpoint viewpoint{.camera = camera,
                              .T_e_c = T_e_w * Pose{so3_exp({0, 0, off.turn_rad}) * T_w_c.R, T_w_c.t + off.step_n},
                              .height_m = -T_w_c.t.z() * off.height_factor,
                              .points_c = points};
    GroundView made;
    made.take(pyramid, viewpoint, GroundView::footprint(viewpoint, 2).value(), elevations, nullptr);
    return made;
  }

  /// How far a fix is from the truth. NaN if there is none.
  [[nodiscard]] double error_m(const std::optional<MapFix>& fix) const {
    const Pose T_e_w{ned_axes(kMapOrigin), to_ecef(kMapOrigin)};
    return fix ? (T_e_w.to_local(fix->on_map_e) - T_w_c * fix->point_c).head<2>().norm() : NAN;
  }

  CameraModel camera{kMapLens};
  Pose T_w_c;
  std::vector<std::uint8_t> pixels;
  Pyramid pyramid;
  std::vector<Eigen::Vector3d> points_c;
};

/// Near the estimate, and then over the spread if there is one.
inline std::optional<MapFix> find_view(const GroundView& view, const Map& map, const std::optional<Spread>& spread = {},
                                       const GroundSearchOptions& options = {}) {
  GroundSearch search(options);
  search.begin(view, map, {view.centred_at(view.window().centre), 100, spread});
  while (search.is_busy()) search.step();
  return search.fix();
}

}  // namespace godwit::test
