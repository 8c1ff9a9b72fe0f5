#include "matching/locate.hpp"

#include <algorithm>
#include <cmath>

#include "core/geometry/pose_prior.hpp"
#include "core/geometry/solvers.hpp"
#include "image/pyramid.hpp"
#include "matching/edge_search.hpp"

namespace godwit {
namespace {

constexpr int kSweepSidePx = 96;

class Photo {
 public:
  Photo(const ImageView& image, const Lens& lens) : camera_(working_lens(lens)), pyramid_(lens) {
    pyramid_.build(image);
  }

  [[nodiscard]] const CameraModel& camera() const { return camera_; }

  /// Along the image's axes, and about as large as its footprint when the camera is level.
  [[nodiscard]] GroundWindow footprint(const Geodetic& centre, const Eigen::Vector2d& across_ne, double height_m,
                                       int side_px) const {
    const Lens& lens = camera_.lens();
    const Eigen::Array2d sides_m =
        height_m * Eigen::Array2d(lens.width_px / lens.fx_px, lens.height_px / lens.fy_px).min(2);
    const double pixel_m = sides_m.maxCoeff() / side_px;
    const Eigen::Array2i size_px = 16 * (sides_m / pixel_m / 16).round().max(2).cast<int>();
    return {centre, across_ne, pixel_m, size_px.x(), size_px.y()};
  }

  [[nodiscard]] GroundImage rectified(const Pose& T_w_c, const Relief& relief) const {
    const double shrink = relief.window().pixel_m * camera_.focal_px() / T_w_c.t.norm();
    const int level = std::clamp(static_cast<int>(std::floor(std::log2(1.2 * shrink))), 0, pyramid_.top_level());
    GroundImage image;
    rectify(pyramid_[level], level, camera_, T_w_c, relief, image);
    return image;
  }

 private:
  CameraModel camera_;
  Pyramid pyramid_;
};

struct Candidate {
  Placement placement;
  double sigmas = 0;
};

Pose level_camera(const Eigen::Vector2d& across_ne, double height_m) {
  return {so3_exp({0, 0, std::atan2(across_ne.y(), across_ne.x())}), {0, 0, -height_m}};
}

/// The best shift at each heading and height, for a camera taken as level.
std::vector<Candidate> sweep(const Photo& photo, const Map& map, const RoughPlace& rough,
                             const PlacementOptions& options) {
  std::vector<Candidate> candidates;
  EdgeField fine;
  EdgeField view_edges;
  EdgeField map_edges;
  Relief relief;
  relief.lay(photo.footprint(rough.place, {1, 0}, rough.height_m, kSweepSidePx), nullptr);
  fine.find_edges(photo.rectified(level_camera({1, 0}, rough.height_m), relief), relief.window().width);
  view_edges.pool(fine);
  view_edges.remove_mean();
  for (const double share : options.height_shares) {
    for (int i = 0; i < options.headings; ++i) {
      const double height_m = share * rough.height_m;
      const Eigen::Vector2d across_ne(std::cos(2 * kPi * i / options.headings),
                                      std::sin(2 * kPi * i / options.headings));
      const GroundWindow window = photo.footprint(rough.place, across_ne, height_m, kSweepSidePx);
      const int reach_px = static_cast<int>((rough.radius_m + options.tilt_reach * height_m) / window.pixel_m / 2) + 1;
      const GroundWindow wider = window.around({0, 0}, 2 * reach_px);
      fine.find_edges(map.image_of(wider), wider.width);
      map_edges.pool(fine);
      const Peak peak = find_peak(view_edges, map_edges, reach_px);
      const Eigen::Vector2d shift_ne = window.step_ne(2 * peak.shift_px.cast<double>());
      candidates.push_back(
          {{.window = window.around(shift_ne, 0), .T_w_c = level_camera(across_ne, height_m)}, peak.sigmas});
    }
  }
  std::ranges::sort(candidates, std::greater{}, &Candidate::sigmas);
  candidates.resize(options.candidates);
  return candidates;
}

/// Moves the camera until the blocks' ground falls where the photograph has it. Returns how many then fit.
int fit_camera(std::span<const BlockMatch> blocks, const Relief& relief, double tolerance_px, Pose& T_w_c) {
  const Pose start = T_w_c;
  const double focal_px = start.t.norm() / relief.window().pixel_m;
  int fitting = 0;
  for (const double scale_px : {8.0, 4.0, 2.0, 2.0, 1.0, 1.0}) {
    PoseMatrix normal = PoseMatrix::Zero();
    PoseStep gradient = PoseStep::Zero();
    PosePrior{start, 0.1, 0.2 * start.t.norm()}.add_to(T_w_c, normal, gradient);
    fitting = 0;
    for (const BlockMatch& block : blocks) {
      const Eigen::Vector3d point_c = T_w_c.to_local(relief.point_w(block.middle_px + block.shift_px));
      const Eigen::Vector2d miss_px =
          focal_px * (start.to_local(relief.point_w(block.middle_px)).hnormalized() - point_c.hnormalized());
      const Eigen::Matrix<double, 2, 6> J = focal_px * normalise_jacobian(point_c) * local_point_jacobian(point_c);
      const double weight = 1 / square(1 + miss_px.squaredNorm() / square(scale_px));
      normal += weight * J.transpose() * J;
      gradient += weight * J.transpose() * miss_px;
      fitting += miss_px.norm() < tolerance_px ? 1 : 0;
    }
    T_w_c = plus(T_w_c, solve_pose_step(normal, gradient));
  }
  return fitting;
}

/// Matches parts of the photograph, fits the camera to them, and does so again with the sharper view that this gives.
Placement refined(Placement placement, const Photo& photo, const Map& map) {
  constexpr int kBlockPx = 24;
  constexpr int kReachPx = 8;
  const GroundWindow first = placement.window;
  const double height_m = -placement.T_w_c.t.z();
  const int finest_px = std::clamp(static_cast<int>(first.pixel_m * kSweepSidePx / map.pixel_m()), kSweepSidePx, 192);
  EdgeField view_edges;
  EdgeField map_edges;
  Relief relief;
  std::vector<BlockMatch> blocks;
  for (int round = 0; round < 6; ++round) {
    const bool is_last = round == 5;
    const int side_px = round < 2 ? kSweepSidePx : round < 3 ? (kSweepSidePx + finest_px) / 2 : finest_px;
    placement.window = photo.footprint(first.centre, first.across_ne, height_m, side_px);
    relief.lay(placement.window, &map);
    const GroundWindow wider = placement.window.around({0, 0}, kReachPx);
    view_edges.find_edges(photo.rectified(placement.T_w_c, relief), placement.window.width);
    map_edges.find_edges(map.image_of(wider), wider.width);
    // The verdict is from blocks that do not overlap, so that each is a chance of its own.
    placement.tried_blocks =
        match_blocks(view_edges, map_edges, {0, 0}, kBlockPx, is_last ? kBlockPx : kBlockPx / 2, kReachPx, blocks);
    Pose T_w_c = placement.T_w_c;
    placement.agreeing_blocks = fit_camera(blocks, relief, 1.5, T_w_c);
    if (!is_last) placement.T_w_c = T_w_c;
    if (!(-placement.T_w_c.t.z() > 0.5 * height_m && placement.T_w_c.R(2, 2) > 0.8)) return {};
  }
  placement.camera = LocalEarth(first.centre).moved(placement.T_w_c.t);
  placement.camera.alt_m = -placement.T_w_c.t.z();
  return placement;
}

}  // namespace

std::optional<Placement> locate_photo(const ImageView& image, const Lens& lens, const Map& map, const RoughPlace& rough,
                                      const PlacementOptions& options) {
  const Photo photo(image, lens);
  std::vector<Placement> found;
  for (const Candidate& candidate : sweep(photo, map, rough, options))
    found.push_back(refined(candidate.placement, photo, map));
  Placement best = *std::ranges::max_element(found, {}, &Placement::agreeing_blocks);
  const bool has_rival = std::ranges::any_of(found, [&](const Placement& other) {
    const Eigen::Vector3d middle_w = LocalEarth(best.window.centre).step_to(other.window.centre);
    const bool is_elsewhere =
        middle_w.head<2>().norm() > 0.3 * rough.height_m || other.window.across_ne.dot(best.window.across_ne) < 0.9;
    return is_elsewhere && other.agreeing_blocks > options.rival_share * best.agreeing_blocks;
  });
  if (best.agreeing_blocks < std::max(options.fewest_blocks, options.least_agreeing_share * best.tried_blocks) ||
      has_rival)
    return std::nullopt;
  return best;
}

GroundImage draw_overlay(const ImageView& image, const Lens& lens, const Map& map, const Placement& placement,
                         GroundWindow& window) {
  constexpr int kSidePx = 1024;
  constexpr int kSquarePx = 64;
  const GroundWindow& footprint = placement.window;
  window = {.centre = footprint.centre,
            .pixel_m = 1.3 * footprint.pixel_m * std::hypot(footprint.width, footprint.height) / kSidePx,
            .width = kSidePx,
            .height = kSidePx};
  Relief relief;
  relief.lay(window, &map);
  const GroundImage photo = Photo(image, lens).rectified(placement.T_w_c, relief);
  GroundImage overlay = map.image_of(window);
  for (int y = 2; y < kSidePx - 2; ++y) {
    for (int x = 2; x < kSidePx - 2; ++x) {
      const int i = y * kSidePx + x;
      if (photo[i] == 0) continue;
      if (std::min({photo[i - 2], photo[i + 2], photo[i - 2 * kSidePx], photo[i + 2 * kSidePx]}) == 0) {
        overlay[i] = 255;
      } else if ((x / kSquarePx + y / kSquarePx) % 2 == 0 || overlay[i] == 0) {
        overlay[i] = photo[i];
      }
    }
  }
  return overlay;
}

}  // namespace godwit
