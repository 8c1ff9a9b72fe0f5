#include "matching/search/scout.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

constexpr int kSectorShifts = 256;
constexpr std::array kScoutedKinds{EdgeField::Kind::kEdges, EdgeField::Kind::kSlopes};

int energy_of(const std::int16_t* pair) { return pair[0] * pair[0] + pair[1] * pair[1]; }

int steps_within(double range, double step) { return static_cast<int>(std::ceil(range / step - 0.5)); }

}  // namespace

void Scout::begin(const GroundView& view, const Map& map, const ViewGuess& guess, const Spread& spread) {
  view_ = &view;
  map_ = &map;
  fields_ = view.is_strip() ? 2 : 1;
  centre_ = view.window_if(guess).centre;
  small_ = view.window();
  const double shrink = std::max(std::max(small_.width, small_.height) / (2 * options_.cells * view.elongation()), 1.0);
  small_.pixel_m *= shrink;
  small_.width = static_cast<int>(small_.width / shrink);
  small_.height = static_cast<int>(small_.height / shrink);
  cell_m_ = 2 * guess.scale * small_.pixel_m;

  const double turn_step_rad = options_.turn_step_rad / view.elongation();
  const double log_scale_step = options_.log_scale_step / view.elongation();
  const int turns = steps_within(std::min(spread.turn_rad, kPi), turn_step_rad);
  const int scales = steps_within(spread.log_scale, log_scale_step);
  patterns_.clear();
  for (int turn = -turns; turn <= turns; ++turn) {
    for (int scale = -scales; scale <= scales; ++scale) {
      patterns_.push_back({guess.turn_rad + turn * turn_step_rad, guess.scale * std::exp(scale * log_scale_step)});
    }
  }
  margin_ = static_cast<int>(patterns_.back().scale * small_.diagonal_m() / 2 / cell_m_) + 2;
  const Eigen::Array2d all = 2 * (spread.reach_ne.reverse().array() / cell_m_).ceil() + 1;
  sectors_ = (all / kSectorShifts).ceil().cast<int>();
  shifts_ = (all / sectors_.cast<double>()).ceil().cast<int>();
  row_pairs_ = shifts_.x() + 2 * margin_;
  taps_.clear();
  leads_ = {};
  stage_ = Stage::kPatterns;
  sector_ = next_ = 0;
}

bool Scout::step() {
  switch (stage_) {
    case Stage::kPatterns:
      if (next_ == 0) find_view_edges();
      for (int pixels = 0; pixels < MapEdges::kPixelsPerStep && next_ < std::ssize(patterns_);
           pixels += 2 * fields_ * small_.width * small_.height) {
        make_taps(patterns_[next_++]);
      }
      if (next_ == std::ssize(patterns_)) stage_ = Stage::kSector;
      break;
    case Stage::kSector:
      return taps_.empty() || !open_sector();
    case Stage::kMapEdges:
      if (map_edges_[next_].step()) ++next_;
      if (next_ < fields_) break;
      weigh_shifts();
      stage_ = Stage::kScores;
      next_ = 0;
      break;
    case Stage::kScores:
      for (int work = 0; work < options_.products_per_step && stage_ == Stage::kScores;) {
        work += score_row(patterns_[next_ / shifts_.y()], next_ % shifts_.y());
        if (++next_ == std::ssize(patterns_) * shifts_.y()) stage_ = Stage::kSector;
      }
      break;
  }
  return false;
}

void Scout::find_view_edges() {
  const GroundPicture picture = view_->picture();
  image_.resize(small_.width * small_.height);
  blender_.draw({&picture, 1}, small_, 0, image_);
  for (int field = 0; field < fields_; ++field) {
    view_edges_[field].find_edges(image_, small_.width, kScoutedKinds[field]);
    view_edges_[field].remove_mean();
  }
}

void Scout::make_taps(Pattern& pattern) {
  double energy = 1;
  pattern.first_taps[0] = taps_.size();
  for (int field = 0; field < fields_; ++field) {
    energy += add_taps(pattern, field);
    pattern.first_taps[field + 1] = taps_.size();
  }
  pattern.per_norm = static_cast<float>(1 / std::sqrt(energy));
}

double Scout::add_taps(const Pattern& pattern, int field) {
  // Columns run east and rows south. An edge's direction is doubled, so it turns twice as far as the view.
  const double turn_rad = std::atan2(-small_.across_ne.x(), small_.across_ne.y()) + pattern.turn_rad;
  const Eigen::Matrix2f to_cells =
      (pattern.scale * small_.pixel_m / cell_m_ * Eigen::Rotation2Dd(turn_rad).matrix()).cast<float>();
  const Eigen::Matrix2f to_edge = (Eigen::Rotation2Dd((field == 0 ? 2 : 1) * turn_rad).matrix() / 4).cast<float>();
  const int side = 2 * margin_ + 1;
  const Eigen::Vector2f first =
      Eigen::Vector2f::Constant(static_cast<float>(margin_) + 0.5F) - to_cells * small_.middle_px().cast<float>();
  cells_.assign(side * side, Eigen::Vector2f::Zero());
  const std::int16_t* pair = view_edges_[field].view().values;
  for (int y = 0; y < small_.height; ++y) {
    Eigen::Vector2f cell = first + static_cast<float>(y) * to_cells.col(1);
    for (int x = 0; x < small_.width; ++x, pair += 2, cell += to_cells.col(0))
      cells_[static_cast<int>(cell.y()) * side + static_cast<int>(cell.x())] += Eigen::Vector2f(pair[0], pair[1]);
  }

  const std::size_t first_tap = taps_.size();
  for (int i = 0; i < side * side; ++i) {
    if (cells_[i].isZero(0)) continue;
    const Eigen::Vector2f edge = to_edge * cells_[i];
    taps_.push_back({2 * (i / side * row_pairs_ + i % side),
                     {static_cast<std::int16_t>(edge.x()), static_cast<std::int16_t>(edge.y())}});
  }
  const auto own = std::span(taps_).subspan(first_tap);
  const auto kept = static_cast<std::ptrdiff_t>(options_.kept_share * static_cast<double>(own.size()));
  const auto tap_energy = [](const Tap& tap) { return energy_of(tap.pair.data()); };
  std::ranges::nth_element(own, own.begin() + kept, std::greater{}, tap_energy);
  double energy = 0;
  for (const Tap& tap : own.first(kept)) energy += tap_energy(tap);
  if (field == 0 && &pattern == &patterns_[patterns_.size() / 2])
    cell_energy_ = energy / static_cast<double>(own.size() + 1);
  taps_.resize(first_tap + kept);
  return energy;
}

bool Scout::open_sector() {
  constexpr int kGlancePx = 32;
  constexpr int kGlancesPerStep = 16;
  const std::int64_t count = std::int64_t{sectors_.x()} * sectors_.y();
  for (int glance = 0; glance < kGlancesPerStep; ++glance) {
    if (sector_ == count) return false;
    const Eigen::Array2i index(static_cast<int>(sector_ % sectors_.x()), static_cast<int>(sector_ / sectors_.x()));
    ++sector_;
    const Eigen::Array2d step_m = cell_m_ * shifts_.cast<double>() * (2 * index + 1 - sectors_).cast<double>() / 2;
    // One more row of cells lets a row of shifts be read to the next multiple of kTapShifts.
    const GroundWindow window{.centre = LocalEarth(centre_).moved({-step_m.y() - cell_m_ / 2, step_m.x(), 0}),
                              .pixel_m = cell_m_ / 2,
                              .width = 2 * row_pairs_,
                              .height = 2 * (shifts_.y() + 2 * margin_ + 1)};
    if (count > 1) {
      std::array<std::uint8_t, kGlancePx * kGlancePx> glimpse{};
      const double pixel_m = window.pixel_m * std::max(window.width, window.height) / kGlancePx;
      map_->draw({.centre = window.centre, .pixel_m = pixel_m, .width = kGlancePx, .height = kGlancePx}, 0, glimpse);
      if (std::ranges::max(glimpse) == 0) continue;
    }
    for (int field = 0; field < fields_; ++field) map_edges_[field].begin(*map_, window, kScoutedKinds[field]);
    next_ = 0;
    stage_ = Stage::kMapEdges;
    break;
  }
  return true;
}

// Under chance a sum scatters with the root of the map's energy under the view, for which a square stands.
void Scout::weigh_shifts() {
  const EdgeField& edges = map_edges_[0].coarse();
  const int stride = edges.width() + 1;
  summed_energies_.assign(stride * (edges.height() + 1), 0);
  const std::int16_t* pair = edges.view().values;
  for (int y = 0; y < edges.height(); ++y) {
    std::int64_t along = 0;
    for (int x = 0; x < edges.width(); ++x, pair += 2)
      summed_energies_[(y + 1) * stride + x + 1] = summed_energies_[y * stride + x + 1] + (along += energy_of(pair));
  }
  const int half = std::min(static_cast<int>(std::sqrt(small_.width * small_.height) / 4), margin_);
  const int side = 2 * half + 1;
  const auto per_cell = static_cast<float>(1 / square(side));
  const auto least = static_cast<float>(options_.least_map_share * cell_energy_) + 1;
  weights_.resize(shifts_.prod());
  for (int y = 0; y < shifts_.y(); ++y) {
    const std::int64_t* upper = &summed_energies_[(y + margin_ - half) * stride + margin_ - half];
    const std::int64_t* lower = upper + side * stride;
    for (int x = 0; x < shifts_.x(); ++x) {
      const float energy = per_cell * static_cast<float>(lower[x + side] - lower[x] - upper[x + side] + upper[x]);
      weights_[y * shifts_.x() + x] = energy > least ? std::sqrt(2 / energy) : 0;
    }
  }
}

int Scout::score_row(const Pattern& pattern, int row) {
  const float* weights = &weights_[row * shifts_.x()];
  int first = 0;
  int end = shifts_.x();
  while (first < end && weights[first] == 0) ++first;
  while (first < end && weights[end - 1] == 0) --end;
  const int count = (end - first + kTapShifts - 1) / kTapShifts * kTapShifts;
  const auto& firsts = pattern.first_taps;
  for (int field = 0; field < fields_; ++field) {
    sums_[field].resize(kSectorShifts);
    correlate_taps(std::span(taps_).subspan(firsts[field], firsts[field + 1] - firsts[field]),
                   map_edges_[field].coarse().view(first, row, 0, 0).values, count, sums_[field].data());
  }
  for (int x = first; x < end; ++x) {
    const int sum = sums_[0][x - first] + (fields_ > 1 ? sums_[1][x - first] : 0);
    const float sigmas = static_cast<float>(sum) * weights[x] * pattern.per_norm;
    if (sigmas > leads_.back().sigmas) add_lead(pattern, x, row, sigmas);
  }
  return 2 * count * static_cast<int>(firsts[fields_] - firsts[0]) + 32 * shifts_.x();
}

void Scout::add_lead(const Pattern& pattern, int column, int row, double sigmas) {
  const GroundWindow& window = map_edges_[0].window();
  const Eigen::Vector2d ne = window.offset_ne(2 * Eigen::Array2d(column + margin_, row + margin_) + 0.5);
  const LocalEarth earth(LocalEarth(window.centre).moved({ne.x(), ne.y(), 0}));
  const auto is_the_same = [&](const Lead& lead) {
    return lead.sigmas > 0 &&
           earth.step_to(view_->window_if(lead.guess).centre).head<2>().norm() < options_.peak_reach_cells * cell_m_;
  };
  if (std::ranges::any_of(leads_, [&](const Lead& lead) { return lead.sigmas >= sigmas && is_the_same(lead); })) return;
  std::ranges::replace_if(leads_, is_the_same, Lead{});
  *std::ranges::min_element(leads_, {}, &Lead::sigmas) = {
      view_->centred_at(earth.moved({0, 0, 0}), pattern.turn_rad, pattern.scale), sigmas};
  std::ranges::sort(leads_, std::greater{}, &Lead::sigmas);
}

}  // namespace godwit
