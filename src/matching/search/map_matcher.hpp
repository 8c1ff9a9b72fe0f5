#pragma once

#include "matching/edge_search.hpp"
#include "matching/rectification.hpp"

namespace godwit {

struct MapMatcherOptions {
  /// With fewer points of known depth, the ground's height and slope are a guess.
  std::size_t fewest_points = 12;
  /// The cosine from straight down, and the view's side in heights. Further out, relief and the lens blur the match.
  double least_steepness = 0.75;
  double widest_view = 1.6;
  /// The peak's tests need other shifts to compare with.
  int shortest_reach_px = 24;
  /// Each block is looked for this near the whole view's peak, which covers an error of heading or scale.
  int block_reach_px = 4;
  /// So many blocks, and this share of those with edges, must agree: one more than a shift, turn and scale can explain
  /// by chance.
  double fewest_blocks = 4;
  double least_agreeing_share = 0.4;
  /// In the view's pixels. Shadows and seasons move edges by this much, however well the blocks agree.
  double least_error_px = 0.2;
  /// The work of one step, which keeps it to a fraction of a millisecond.
  int pixels_per_step = 30'000;
  int products_per_step = 6'000'000;
};

/// Where a map shows a point that a frame sees.
struct MapFix {
  Eigen::Vector3d point_c;
  Eigen::Vector3d on_map_e;
  double variance_m2 = 0;  // on each level axis
};

/// Matches one frame against a map, in steps that each take a fraction of a millisecond.
class MapMatcher {
 public:
  /// Of the view, in its fine pixels. The search's pixels are twice as large.
  static constexpr int kLongestSidePx = 256;
  static constexpr int kLongestReachPx = 128;

  /// The longer side of a view that could have so many pixels. Zero if they are too few.
  [[nodiscard]] static int view_side_px(double pixels);

  MapMatcher(const Map& map, const CameraModel& camera, const MapMatcherOptions& options = {})
      : options_(options), map_(map), camera_(camera) {}

  /// How the kept frame was taken.
  void describe_camera(const CameraModel& camera, const CameraMotion& motion) {
    camera_ = camera;
    motion_ = motion;
  }
  /// Copies the frame at half of the camera's size.
  void keep(const ImageView& half_frame);
  /// Lays a window under the kept frame. False if it looks too far aside, or covers too few of the map's pixels.
  [[nodiscard]] bool aim(const Pose& T_e_c, std::span<const Eigen::Vector3d> points_c);
  [[nodiscard]] double longest_reach_m() const { return kLongestReachPx * window_.pixel_m; }
  /// Looks within `reach_m`, or as far as it can, of where the window is expected on the map.
  void begin(const Eigen::Vector2d& expected_ne, double reach_m);

  /// False once the work is done.
  bool step();
  [[nodiscard]] bool is_busy() const { return stage_ != Stage::kIdle; }
  /// Of the work last done. Empty unless the match was clear.
  [[nodiscard]] const std::optional<MapFix>& fix() const { return fix_; }
  [[nodiscard]] int steps() const { return steps_; }
  [[nodiscard]] bool uses_elevations() const { return relief_.uses_elevations(); }

 private:
  enum class Stage : std::uint8_t { kRelief, kView, kViewEdges, kMap, kMapEdges, kSearch, kBlocks, kIdle };

  /// Each is true when its stage is done.
  bool draw_view();
  bool draw_map();
  bool find_map_edges();
  bool search();
  bool measure();

  MapMatcherOptions options_;
  const Map& map_;
  CameraModel camera_;
  CameraMotion motion_;
  Stage stage_ = Stage::kIdle;
  int steps_ = 0;
  int row_ = 0;
  std::optional<MapFix> fix_;

  std::array<GroundImage, 2> frames_;  // the kept one, and room to halve it
  ImageView frame_;
  Pose T_e_w_;
  Pose T_w_c_;
  std::vector<Eigen::Vector3d> points_w_;
  GroundWindow window_;
  GroundWindow map_window_;
  Eigen::Vector2d expected_ne_ = Eigen::Vector2d::Zero();
  int block_px_ = 0;
  int reach_px_ = 0;
  float map_energy_ = 0;

  Relief relief_;
  GroundImage image_;
  EdgeField view_edges_;
  EdgeField map_edges_;
  EdgeField coarse_view_;
  EdgeField coarse_map_;
  ShiftSearch search_;
  std::vector<BlockMatch> blocks_;
};

}  // namespace godwit
