#include "matching/search/ground_view.hpp"

#include <Eigen/Geometry>
#include <algorithm>

namespace godwit {
namespace {

constexpr int kSidePartsOfView = 4;

}  // namespace

int GroundView::side_px(double pixels) {
  constexpr int kStepPx = 16 * kSidePartsOfView;
  return pixels > 0 ? static_cast<int>(std::min<double>(pixels / 0.75, kLongestSidePx)) / kStepPx * kStepPx : 0;
}

std::optional<GroundWindow> GroundView::footprint(const Viewpoint& viewpoint, double finest_m) {
  const Pose& T_e_c = viewpoint.T_e_c;
  const Eigen::Vector3d down_c = T_e_c.R.transpose() * ned_axes(to_geodetic(T_e_c.t)).col(2);
  const Lens& lens = viewpoint.camera.lens();
  const Eigen::Array2d whole(lens.width_px / lens.fx_px, lens.height_px / lens.fy_px);
  // A camera that looks too far aside still has the half of its picture that is nearest to straight down.
  Eigen::Vector3d aim_c = Eigen::Vector3d::UnitZ();
  if (down_c.z() <= kGroundView.least_steepness) {
    const int axis = std::abs(down_c.x()) * whole.x() > std::abs(down_c.y()) * whole.y() ? 0 : 1;
    aim_c[axis] = std::copysign(whole[axis] / 4, down_c[axis]);
  }
  if (!(aim_c.normalized().dot(down_c) > kGroundView.least_half_steepness && viewpoint.height_m > 0))
    return std::nullopt;
  const double depth_m = viewpoint.height_m / aim_c.dot(down_c);
  const Eigen::Array2d sides_m =
      0.98 * depth_m * (whole - 2 * aim_c.head<2>().array().abs()).min(kGroundView.widest_view);
  const int part_px =
      side_px(sides_m.maxCoeff() / std::max(finest_m, 2 * depth_m / viewpoint.camera.focal_px())) / kSidePartsOfView;
  if (part_px == 0) return std::nullopt;
  const double pixel_m = sides_m.maxCoeff() / (kSidePartsOfView * part_px);
  const Eigen::Array2i size_px = part_px * (sides_m / pixel_m / part_px).round().max(2).cast<int>();
  const Geodetic centre = to_geodetic(T_e_c * Eigen::Vector3d(depth_m * aim_c));
  const Eigen::Vector3d across_n = ned_axes(centre).transpose() * T_e_c.R.col(0);
  return GroundWindow{centre, across_n.head<2>().normalized(), pixel_m, size_px.x(), size_px.y()};
}

void GroundView::take(const Pyramid& frame, const Viewpoint& viewpoint, const GroundWindow& footprint,
                      const Map* elevations, const StillMask* still) {
  T_w_c_ = Pose{ned_axes(footprint.centre), to_ecef(footprint.centre)}.inverse() * viewpoint.T_e_c;
  points_w_.clear();
  for (const Eigen::Vector3d& point : viewpoint.points_c) points_w_.push_back(T_w_c_ * point);
  if (points_w_.size() >= kGroundView.fewest_points) {
    relief_.fit(footprint, elevations, points_w_);
  } else {
    relief_.lay(footprint, elevations);
  }
  const double shrink = footprint.pixel_m * viewpoint.camera.focal_px() / T_w_c_.t.norm();
  int level = 1;
  while (level < frame.top_level() && level_scale(level + 1) < 1.1 * shrink) ++level;
  rectify(frame[level], level, viewpoint.camera, T_w_c_, relief_, image_, viewpoint.motion, still);
  add_halved_sizes(image_, footprint.width);
  is_strip_ = false;
  elongation_ = 1;
}

void GroundView::join(std::span<const GroundPicture> pictures, const GroundWindow& window, const Pose& T_e_c) {
  T_w_c_ = Pose{ned_axes(window.centre), to_ecef(window.centre)}.inverse() * T_e_c;
  relief_.lay(window, nullptr);
  image_.resize(window.width * window.height);
  blender_.reserve(kLongestSidePx * kLongestSidePx);
  blender_.draw(pictures, window, 0, image_);
  const auto shown_px = static_cast<double>(std::ssize(image_) - std::ranges::count(image_, 0));
  is_strip_ = true;
  elongation_ = std::clamp(std::max(window.width, window.height) / std::sqrt(1 + shown_px * 4 / 3), 1.0, 4.0);
  add_halved_sizes(image_, window.width);
}

Eigen::Vector3d GroundView::to_nadir_n(double turn_rad, double scale) const {
  const Eigen::Vector2d step_ne = scale * (Eigen::Rotation2Dd(turn_rad) * T_w_c_.t.head<2>());
  return {step_ne.x(), step_ne.y(), 0};
}

GroundWindow GroundView::window_if(const ViewGuess& guess) const {
  return {LocalEarth(guess.nadir).moved(-to_nadir_n(guess.turn_rad, guess.scale)),
          Eigen::Rotation2Dd(guess.turn_rad) * window().across_ne, guess.scale * window().pixel_m, window().width,
          window().height};
}

ViewGuess GroundView::centred_at(const Geodetic& centre, double turn_rad, double scale) const {
  return {LocalEarth(centre).moved(to_nadir_n(turn_rad, scale)), turn_rad, scale};
}

}  // namespace godwit
