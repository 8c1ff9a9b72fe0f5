#pragma once

#include "image/tap_kernel.hpp"
#include "matching/search/ground_view.hpp"
#include "matching/search/map_edges.hpp"

namespace godwit {

/// How far from a guess a view may lie, either way.
struct Spread {
  Eigen::Vector2d reach_ne = Eigen::Vector2d::Zero();
  double turn_rad = 0;
  double log_scale = 0;
};

struct ScoutOptions {
  /// Along the view's longer side. The work grows with their fourth power.
  int cells = 32;
  /// Half of either step moves a cell at the view's rim by under a cell.
  double turn_step_rad = 0.105;
  double log_scale_step = 0.1;
  /// Of the view's cells, those with the strongest edges. The rest add more work than evidence.
  double kept_share = 0.6;
  /// Of the view's energy in a cell. A map that has less under the view is not scored.
  double least_map_share = 0.1;
  /// Places this near are the same one.
  double peak_reach_cells = 3;
  /// The work of one step, which keeps it to a fraction of a millisecond.
  int products_per_step = 6'000'000;
};

/// Looks for a view over a wide area, at many headings and scales, with few cells. What it finds is only a lead.
class Scout {
 public:
  struct Lead {
    ViewGuess guess;
    double sigmas = 0;  // of chance, were the cells independent
  };
  static constexpr int kLeads = 12;

  explicit Scout(const ScoutOptions& options = {}) : options_(options) {}

  /// The view and the map must last until the work is done.
  void begin(const GroundView& view, const Map& map, const ViewGuess& guess, const Spread& spread);
  /// True when the work is done.
  bool step();
  /// The best first. Those that were not found have no sigmas.
  [[nodiscard]] const std::array<Lead, kLeads>& leads() const { return leads_; }
  [[nodiscard]] double cell_m() const { return cell_m_; }

 private:
  enum class Stage : std::uint8_t { kPatterns, kSector, kMapEdges, kScores };

  /// The view at one heading and scale, with north up.
  struct Pattern {
    double turn_rad = 0;
    double scale = 1;
    std::array<std::size_t, 3> first_taps{};  // of the edges, of the slopes, and past those
    float per_norm = 0;
  };

  void find_view_edges();
  void make_taps(Pattern& pattern);
  /// Returns their energy.
  double add_taps(const Pattern& pattern, int field);
  /// False if none is left.
  bool open_sector();
  void weigh_shifts();
  int score_row(const Pattern& pattern, int row);
  void add_lead(const Pattern& pattern, int column, int row, double sigmas);

  ScoutOptions options_;
  const GroundView* view_ = nullptr;
  const Map* map_ = nullptr;
  Geodetic centre_;
  double cell_m_ = 0;
  int margin_ = 0;          // cells from a pattern's middle to its rim
  Eigen::Array2i shifts_;   // of one sector, across and down
  Eigen::Array2i sectors_;  // the same way
  int row_pairs_ = 0;       // of a sector's edges
  Stage stage_ = Stage::kPatterns;
  std::int64_t sector_ = 0;
  int next_ = 0;  // pattern, field, or row of a pattern
  std::array<Lead, kLeads> leads_;

  GroundWindow small_;  // the view, with two pixels to a cell
  GroundImage image_;
  PictureBlender blender_;
  int fields_ = 1;  // a strip has slopes as well as edges
  std::array<EdgeField, 2> view_edges_;
  double cell_energy_ = 0;
  std::vector<Pattern> patterns_;
  std::vector<Tap> taps_;
  std::vector<Eigen::Vector2f> cells_;
  std::array<MapEdges, 2> map_edges_;
  std::vector<std::int64_t> summed_energies_;
  std::vector<float> weights_;  // for each shift of the sector; zero where there is no map
  std::array<std::vector<std::int32_t>, 2> sums_;
};

}  // namespace godwit
