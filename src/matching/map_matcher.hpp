#pragma once

#include "matching/edge_search.hpp"
#include "matching/rectification.hpp"

namespace godwit {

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

  MapMatcher(const Map& map, const CameraModel& camera) : map_(map), camera_(camera) {}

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

  const Map& map_;
  const CameraModel& camera_;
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
