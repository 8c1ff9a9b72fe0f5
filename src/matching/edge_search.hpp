#pragma once

#include <complex>

#include "matching/edge_field.hpp"

// Finds a view's edges among a map's. The map's field is the view's with an equal margin all round, and shifts count
// from the middle.
namespace godwit {

struct EdgeSearchOptions {
  /// A clear peak stands so many sigmas above the other shifts, and none of them reaches this share of it. Rows of
  /// crops, a lone road or noise give a ridge or many peaks.
  double clear_sigmas = 6;
  double clear_rival_share = 0.6;
  /// Shifts this near are the peak's own flanks.
  int peak_reach_px = 3;
  /// With fewer other shifts, their scatter is not known.
  int fewest_others = 200;
  /// Of the view's energy. A sliver of map under it is not scored.
  double least_map_share = 0.03;
  /// For each pixel, in squared edge values. A block that is mostly blank has less.
  double least_block_energy = 250;
  /// A block's correlation must be so many sigmas of chance.
  double block_sigmas = 4;
  /// Blocks agree if one shift, turn and scale explains each this well.
  double worst_miss_px = 1;
  /// Of a strip's score. A block that gives more is a lone landmark.
  double most_block_share = 0.5;
};

/// They set the chance of a false match, which is the same for every user of the search.
inline constexpr EdgeSearchOptions kEdgeSearch;

struct Peak {
  Eigen::Vector2i shift_px = Eigen::Vector2i::Zero();
  double sigmas = 0;       // its height over the scatter of the other shifts
  double rival_share = 1;  // the height of the best shift that is not beside it, over its own
  double correlation = 0;

  [[nodiscard]] bool is_clear() const {
    return sigmas > kEdgeSearch.clear_sigmas && rival_share < kEdgeSearch.clear_rival_share;
  }
};

/// Scores every shift, a row of shifts at a time.
class ShiftSearch {
 public:
  /// The fields must last until the search ends. The view's rows hold a multiple of 16 values.
  void begin(const EdgeField& view, const EdgeField& map, int reach_px);
  /// True when all are done.
  bool score_next_row();
  [[nodiscard]] Peak peak() const;
  /// The products that one row takes.
  [[nodiscard]] int row_work() const { return side() * view_.width * view_.height; }

 private:
  [[nodiscard]] int side() const { return 2 * reach_px_ + 1; }

  PairView view_;
  const EdgeField* map_ = nullptr;
  int reach_px_ = 0;
  double view_energy_ = 0;
  std::vector<float> scores_;
  std::vector<std::int32_t> column_energies_;
};

[[nodiscard]] Peak find_peak(const EdgeField& view, const EdgeField& map, int reach_px);

struct BlockMatch {
  Eigen::Vector2d middle_px;  // in the view
  Eigen::Vector2d shift_px;
  double correlation = 0;
};

/// Matches each square of the view alone, within `reach_px` of a shift that leaves that much of the margin.
/// `side_px` is a multiple of 8. Returns how many squares had edges on both sides.
int match_blocks(const EdgeField& view, const EdgeField& map, const Eigen::Vector2i& shift_px, int side_px,
                 int spacing_px, int reach_px, std::vector<BlockMatch>& matches);

/// One shift, turn and scaling.
struct BlockFit {
  Eigen::Vector2d middle_px = Eigen::Vector2d::Zero();
  Eigen::Vector2d shift_px = Eigen::Vector2d::Zero();
  std::complex<double> slope;  // with pixels as complex numbers
  double variance_px2 = 0;     // that it leaves on each axis

  [[nodiscard]] Eigen::Vector2d shift_at(const Eigen::Vector2d& pixel) const {
    const std::complex<double> more = slope * std::complex(pixel.x() - middle_px.x(), pixel.y() - middle_px.y());
    return shift_px + Eigen::Vector2d(more.real(), more.imag());
  }
};

/// For a strip, whose blocks are too faint to be matched alone. It has no turn or scaling, and its middle is that of
/// the evidence. Empty if one block gives most of that.
[[nodiscard]] std::optional<BlockFit> fit_rigidly(const EdgeField& view, const EdgeField& map,
                                                  const Eigen::Vector2i& shift_px, int side_px);

/// Keeps the largest set that one fit explains to within about a pixel.
BlockFit keep_agreeing(std::vector<BlockMatch>& matches);

}  // namespace godwit
