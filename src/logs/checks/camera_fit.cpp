#include "logs/checks/camera_fit.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "core/geometry/so3.hpp"
#include "core/sensors/lens_priors.hpp"

namespace godwit {
namespace {

/// The quick parts of one tile's motion and of the gyro's, over one pair of frames.
struct TileRate {
  Eigen::Vector2d place;
  Eigen::Vector2d flow;
  Eigen::Vector3d rate_b;
};

/// A ray at the angle a from the axis falls at the radius focal tan(k a) / k, in halves of the picture's width.
/// `straightness` is k squared: 1 for a pinhole, and 0 for a fisheye.
struct RoughCamera {
  using Step = Eigen::Matrix<double, 5, 1>;  // the logarithm of the focal length, the straightness, and a turn

  double focal = 1;
  double straightness = 0;
  Eigen::Matrix3d R_b_c;

  [[nodiscard]] double angle_rad(double radius) const {
    return std::atan(std::sqrt(straightness) * radius / focal) / std::sqrt(straightness);
  }
  [[nodiscard]] Eigen::Vector2d flow_at(const Eigen::Vector2d& place, const Eigen::Vector3d& rate_c) const {
    const double radius = std::max(place.norm(), 1e-6);
    const Eigen::Vector2d out = place.norm() > 1e-6 ? Eigen::Vector2d(place / radius) : Eigen::Vector2d::UnitX();
    const Eigen::Vector2d around(-out.y(), out.x());
    const double angle = angle_rad(radius);
    return -out * (focal + straightness * square(radius) / focal) * around.dot(rate_c.head<2>()) +
           around * radius * (out.dot(rate_c.head<2>()) / std::tan(angle) - rate_c.z());
  }
  [[nodiscard]] Eigen::Vector2d miss(const TileRate& tile) const {
    return tile.flow - flow_at(tile.place, R_b_c.transpose() * tile.rate_b);
  }
  [[nodiscard]] RoughCamera moved(const Step& step) const {
    return {focal * std::exp(step[0]), std::max(straightness + step[1], 1e-3), R_b_c * so3_exp(step.tail<3>())};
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

double median_of(std::span<const TileRate> tiles, const auto& size_of) {
  std::vector<double> sizes;
  for (const TileRate& tile : tiles) sizes.push_back(size_of(tile));
  std::nth_element(sizes.begin(), sizes.begin() + std::ssize(sizes) / 2, sizes.end());
  return sizes[sizes.size() / 2];
}

/// One step of Gauss and Newton, with Cauchy's weights. Gives the sigmas.
RoughCamera::Step refine(std::span<const TileRate> tiles, RoughCamera& camera) {
  constexpr double kUsualStraightness = 0.7;
  constexpr double kStraightnessSigma = 0.35;
  constexpr double kNudge = 1e-5;
  const double usual_miss = median_of(tiles, [&](const TileRate& tile) { return camera.miss(tile).norm(); }) + 1e-9;
  std::array<RoughCamera, 5> nudged;
  for (int i = 0; i < 5; ++i) nudged[i] = camera.moved(kNudge * RoughCamera::Step::Unit(i));
  Eigen::Matrix<double, 5, 5> normal = 1e-6 * Eigen::Matrix<double, 5, 5>::Identity();
  RoughCamera::Step gradient = RoughCamera::Step::Zero();
  normal(1, 1) = 1 / square(kStraightnessSigma);
  gradient[1] = normal(1, 1) * (kUsualStraightness - camera.straightness);
  for (const TileRate& tile : tiles) {
    const Eigen::Vector2d miss = camera.miss(tile);
    Eigen::Matrix<double, 2, 5> jacobian;
    for (int i = 0; i < 5; ++i) jacobian.col(i) = (miss - nudged[i].miss(tile)) / kNudge;
    // The tiles of one frame share most of their error, so together they count as one.
    const double weight = 1 / (kTurnTiles * (square(usual_miss) + miss.squaredNorm() / 4));
    normal += weight * jacobian.transpose() * jacobian;
    gradient += weight * jacobian.transpose() * miss;
  }
  const Eigen::Matrix<double, 5, 5> covariance = normal.inverse();
  const RoughCamera::Step step = covariance * gradient;
  camera = camera.moved(step / std::max(1.0, 2 * step.cwiseAbs().maxCoeff()));
  return covariance.diagonal().cwiseSqrt();
}

// A stabilised picture moves as a wider lens's would, but for its turn about the axis, which no lens changes.
bool follows_the_aircraft(std::span<const TileRate> tiles, const RoughCamera& camera) {
  const double usual_miss = median_of(tiles, [&](const TileRate& tile) { return camera.miss(tile).norm(); });
  double spin_power = 0;
  double spin_miss = 0;
  for (const TileRate& tile : tiles) {
    if (camera.miss(tile).norm() > 4 * usual_miss) continue;
    const Eigen::Vector2d spin = camera.flow_at(tile.place, {0, 0, camera.R_b_c.col(2).dot(tile.rate_b)});
    spin_power += spin.squaredNorm();
    spin_miss += spin.dot(camera.miss(tile));
  }
  return usual_miss < 0.6 * median_of(
                                tiles, [](const TileRate& tile) { return tile.flow.norm(); }) &&
         std::abs(spin_miss) < 0.25 * spin_power + 3 * usual_miss * std::sqrt(spin_power);
}

CameraCalibration calibration_of(const RoughCamera& camera, const Lens& size) {
  const double fov_rad = 2 * camera.angle_rad(1);
  const bool is_fisheye = fov_rad > radians(camera.straightness < 0.4 ? 90 : 110);
  CameraCalibration found;
  guess_lens(size.width_px, size.height_px,
             is_fisheye ? std::max(fov_rad, radians(110)) : std::min(fov_rad, radians(100)), found);
  found.R_b_c = camera.R_b_c;
  found.lens.fx_px = found.lens.fy_px = camera.focal * size.width_px / 2;
  // Two radial terms, which agree with it at the corner and on the way there.
  const double corner = std::hypot(1.0, 1.0 * size.height_px / size.width_px);
  Eigen::Matrix2d powers;
  Eigen::Vector2d stretch;
  for (int i = 0; i < 2; ++i) {
    const double radius = corner * (i == 0 ? 0.65 : 1);
    const double plain = is_fisheye ? camera.angle_rad(radius) : std::tan(camera.angle_rad(radius));
    powers.row(i) << square(plain), square(square(plain));
    stretch[i] = radius / (camera.focal * plain) - 1;
  }
  Eigen::Vector2d::Map(found.lens.coefficients.data()) = powers.inverse() * stretch;
  return found;
}

}  // namespace

std::optional<FoundCamera> fit_camera(std::span<const ImageTurn> turns, const GyroIntegral& gyro,
                                      const ClockMatch& match, const Lens& lens) {
  constexpr std::size_t kFewestRates = 200;
  constexpr int kIterations = 10;
  const std::vector<TileRate> tiles = tile_rates(turns, gyro, match.offset);
  if (!match.R_b_c || tiles.size() < kFewestRates) return std::nullopt;
  RoughCamera camera{2 * lens.fx_px / lens.width_px, 0.7, *match.R_b_c};
  RoughCamera::Step sigmas;
  for (int i = 0; i < kIterations; ++i) sigmas = refine(tiles, camera);
  const double mount_sigma_rad = sigmas.tail<3>().maxCoeff();
  const double fov_deg = degrees(2 * camera.angle_rad(1));
  if (!(sigmas[0] < 0.04 && mount_sigma_rad < 0.05 && fov_deg > 5 && fov_deg < 190) ||
      !follows_the_aircraft(tiles, camera))
    return std::nullopt;
  FoundCamera found{calibration_of(camera, lens), sigmas[0], mount_sigma_rad};
  found.calibration.mount_sigma_rad = std::hypot(found.calibration.mount_sigma_rad, 2 * mount_sigma_rad);
  return found;
}

}  // namespace godwit
