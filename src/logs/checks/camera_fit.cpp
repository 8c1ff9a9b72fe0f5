#include "logs/checks/camera_fit.hpp"

#include <algorithm>
#include <cmath>

#include "logs/checks/rough_camera.hpp"

namespace godwit {
namespace {

/// The quick parts of one tile's motion and of the gyro's, over one pair of frames.
struct TileRate {
  Eigen::Vector2d place;
  Eigen::Vector2d flow;
  Eigen::Vector3d rate_b;

  [[nodiscard]] Eigen::Vector2d miss(const RoughCamera& camera) const {
    return flow - camera.flow_at(place, camera.R_b_c.transpose() * rate_b);
  }
};

std::vector<TileRate> tile_rates(std::span<const ImageTurn> turns, const GyroIntegral& gyro, Time offset) {
  std::vector<TileRate> all;
  for (int tile = 0; tile < kTurnTiles; ++tile) {
    std::vector<Eigen::Vector2d> places;
    std::array<std::vector<Eigen::Vector3d>, 2> flows;  // whole, and quick
    std::array<std::vector<Eigen::Vector3d>, 2> rates_b;
    for (const ImageTurn& turn : turns) {
      const auto seen = std::ranges::find(turn.tiles, tile, &TileShift::tile);
      const double from_s = to_seconds(turn.span.from + offset - gyro.start());
      const double dt_s = turn.span.length_s();
      if (seen == turn.tiles.end() || from_s < 0 || from_s + dt_s > gyro.length_s()) continue;
      places.push_back(seen->place);
      flows[0].emplace_back(seen->shift.x() / dt_s, seen->shift.y() / dt_s, 0);
      rates_b[0].emplace_back((gyro.angle_b(from_s + dt_s) - gyro.angle_b(from_s)) / dt_s);
    }
    keep_quick_part(flows[0], flows[1]);
    keep_quick_part(rates_b[0], rates_b[1]);
    for (std::size_t i = 0; i < places.size(); ++i) all.push_back({places[i], flows[1][i].head<2>(), rates_b[1][i]});
  }
  return all;
}

// A stabilised picture moves as a wider lens's would, but for its turn about the axis, which no lens changes.
bool follows_the_aircraft(std::span<const TileRate> tiles, const RoughCamera& camera) {
  const double usual = usual_miss(tiles, camera);
  double spin_power = 0;
  double spin_miss = 0;
  for (const TileRate& tile : tiles) {
    if (tile.miss(camera).norm() > 4 * usual) continue;
    const Eigen::Vector2d spin = camera.flow_at(tile.place, {0, 0, camera.R_b_c.col(2).dot(tile.rate_b)});
    spin_power += spin.squaredNorm();
    spin_miss += spin.dot(tile.miss(camera));
  }
  const double usual_flow = median_size(tiles, [](const TileRate& tile) { return tile.flow; });
  return usual < 0.6 * usual_flow && std::abs(spin_miss) < 0.25 * spin_power + 3 * usual * std::sqrt(spin_power);
}

// A mirrored picture turns exactly as that of a camera facing the other way would. Only one of them sees the ground.
bool is_mirrored(const Eigen::Matrix3d& R_b_c, const Eigen::Matrix3d& given) {
  constexpr double kLevel = 0.1;
  const Eigen::Vector3d axis_b = R_b_c.col(2);
  return std::abs(axis_b.z()) > kLevel ? axis_b.z() < 0 : axis_b.dot(given.col(2) + 0.5 * Eigen::Vector3d::UnitX()) < 0;
}

std::optional<FoundCamera> fit_to_turns(std::span<const TileRate> tiles, const Eigen::Matrix3d& R_b_c,
                                        const CameraCalibration& given) {
  constexpr std::size_t kFewestRates = 200;
  constexpr double kAnyFocal = 1e3;
  if (tiles.size() < kFewestRates) return std::nullopt;
  RoughCamera camera{.focal = 2 * given.lens.fx_px / given.lens.width_px, .R_b_c = R_b_c};
  const RoughCamera::Step sigmas = refine(tiles, kAnyFocal, camera);
  std::optional<FoundCamera> found = camera.found(given.lens, sigmas);
  if (!found || !(sigmas[0] < FoundCamera::kShownFocalSigma) || !follows_the_aircraft(tiles, camera))
    return std::nullopt;
  found->is_mirrored = is_mirrored(camera.R_b_c, given.R_b_c);
  if (found->is_mirrored) found->calibration.R_b_c.rightCols<2>() *= -1;
  return found;
}

}  // namespace

std::optional<ClockMatch> match_camera(std::span<const ImageTurn> turns, const GyroIntegral& gyro,
                                       const CameraCalibration& given) {
  std::optional<ClockMatch> match = match_clocks(turns, gyro);
  if (match && match->is_sure && match->R_b_c)
    match->camera = fit_to_turns(tile_rates(turns, gyro, match->offset), *match->R_b_c, given);
  return match;
}

}  // namespace godwit
