#pragma once

#include "matching/edge_search.hpp"
#include "matching/search/ground_view.hpp"
#include "matching/search/map_edges.hpp"

namespace godwit {

struct MapMatcherOptions {
  /// The peak's tests need other shifts to compare with. Beyond the longest reach, a Scout is cheaper.
  int shortest_reach_px = 24;
  int shortest_strip_reach_px = 16;
  int longest_reach_px = 48;
  /// The side of a block, as a share of the view's longer one. Small ones need a clear likeness, and less overlap.
  double block_share = 0.25;
  /// Each block is looked for this near the whole view's peak, which covers an error of heading or scale.
  int block_reach_px = 4;
  /// So many blocks, and this share of those with edges, must agree: one more than a shift, turn and scale can explain
  /// by chance.
  double fewest_blocks = 4;
  double least_agreeing_share = 0.4;
  /// In the view's pixels. Shadows and seasons move edges by this much, however well the blocks agree.
  double least_error_px = 0.2;
  /// Over its height in sigmas, this is how far noise moves a strip's peak.
  double peak_width_px = 2;
  /// The work of one step, which keeps it to a fraction of a millisecond.
  int products_per_step = 6'000'000;
};

/// Where a map shows a point that a frame sees.
struct MapFix {
  Eigen::Vector3d point_c;
  Eigen::Vector3d on_map_e;
  double variance_m2 = 0;  // on each level axis
  ViewGuess found;
  double sigmas = 0;  // of its peak
};

/// Matches a view against a map near a guess, in steps that each take a fraction of a millisecond.
class MapMatcher {
 public:
  explicit MapMatcher(const MapMatcherOptions& options = {}) : options_(options) {}

  /// Looks within `reach_m`, or as far as it can. The view and the map must last until the work is done.
  void begin(const GroundView& view, const Map& map, const ViewGuess& guess, double reach_m);
  /// True when the work is done.
  bool step();
  /// Of the work last done. Empty unless the match was clear.
  [[nodiscard]] const std::optional<MapFix>& fix() const { return fix_; }

 private:
  enum class Stage : std::uint8_t { kViewEdges, kMapEdges, kSearch, kBlocks };

  [[nodiscard]] EdgeField::Kind kind() const {
    return view_->is_strip() ? EdgeField::Kind::kEdgesAndSpots : EdgeField::Kind::kEdges;
  }
  void measure();
  [[nodiscard]] std::optional<BlockFit> fit_blocks(const Peak& peak);
  [[nodiscard]] std::optional<BlockFit> fit_strip(const Peak& peak) const;

  MapMatcherOptions options_;
  const GroundView* view_ = nullptr;
  ViewGuess guess_;
  GroundWindow window_;
  int reach_px_ = 0;
  Stage stage_ = Stage::kViewEdges;
  std::optional<MapFix> fix_;

  EdgeField view_edges_;
  EdgeField coarse_view_;
  MapEdges map_edges_;
  ShiftSearch search_;
  std::vector<BlockMatch> blocks_;
};

}  // namespace godwit
