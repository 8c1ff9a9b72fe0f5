#include "matching/edge_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numeric>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

constexpr int kLongestBlockReachPx = 8;

Eigen::Vector2i margin_of(const EdgeField& view, const EdgeField& map) {
  return Eigen::Vector2i(map.width() - view.width(), map.height() - view.height()) / 2;
}

/// The top of the parabola through three scores, from the middle one.
double parabola_top(double before, double middle, double after) {
  return (after - before) / (2 * (2 * middle - before - after) + 1e-9);
}

std::complex<double> complex_of(const Eigen::Vector2d& v) { return {v.x(), v.y()}; }

}  // namespace

void ShiftSearch::begin(const EdgeField& view, const EdgeField& map, int reach_px) {
  view_ = view.view();
  map_ = &map;
  reach_px_ = reach_px;
  view_energy_ = dot(view_, view_);
  scores_.clear();
}

bool ShiftSearch::score_next_row() {
  const int channels = map_->channels();
  const int width = view_.width / channels;
  const int row = static_cast<int>(scores_.size()) / side();
  const int left = (map_->width() - width) / 2 - reach_px_;
  const int top = (map_->height() - view_.height) / 2 - reach_px_ + row;

  // The map's energy under the view is kept by columns as the view slides down, and summed as it slides across.
  const PairView band = map_->view(left, top, width + 2 * reach_px_, view_.height);
  const auto add_line = [&](int y, int sign) {
    const std::int16_t* line = band.values + y * band.stride;
    for (int i = 0; i < band.width; ++i) column_energies_[i] += sign * line[i] * line[i];
  };
  if (row == 0) column_energies_.assign(band.width, 0);
  for (int y = row == 0 ? 0 : band.height - 1; y < band.height; ++y) add_line(y, 1);
  const auto energy_of = [&](int first, int count) {
    return std::reduce(&column_energies_[first], &column_energies_[first] + count, 0.0);
  };
  double energy = energy_of(0, view_.width - channels);
  for (int x = 0; x < side(); ++x) {
    energy += energy_of(channels * (x - 1) + view_.width, channels);
    // Under chance this scatters alike however much of the map is missing.
    const bool has_map = energy > kEdgeSearch.least_map_share * view_energy_ && view_energy_ > 0;
    scores_.push_back(has_map ? static_cast<float>(dot(view_, map_->view(left + x, top, width, view_.height)) /
                                                   std::sqrt(energy * view_energy_))
                              : NAN);
    energy -= energy_of(channels * x, channels);
  }
  add_line(0, -1);
  return row + 1 == side();
}

Peak ShiftSearch::peak() const {
  int best = 0;
  for (int i = 0; i < std::ssize(scores_); ++i) {
    if (scores_[i] > scores_[best] || std::isnan(scores_[best])) best = i;
  }
  const Eigen::Vector2i top(best % side(), best / side());
  double sum = 0;
  double sum2 = 0;
  double rival = -1;
  int count = 0;
  for (int y = 0; y < side(); ++y) {
    for (int x = 0; x < side(); ++x) {
      const double score = scores_[y * side() + x];
      if (std::isnan(score) || (Eigen::Vector2i(x, y) - top).cwiseAbs().maxCoeff() <= kEdgeSearch.peak_reach_px)
        continue;
      sum += score;
      sum2 += score * score;
      rival = std::max(rival, score);
      ++count;
    }
  }
  if (count < kEdgeSearch.fewest_others) return {};
  const double mean = sum / count;
  const double height = scores_[best] - mean + 1e-9;
  return {top.array() - reach_px_, height / std::sqrt(std::max(sum2 / count - square(mean), 1e-9)),
          (rival - mean + 1e-9) / height, scores_[best]};
}

Peak find_peak(const EdgeField& view, const EdgeField& map, int reach_px) {
  ShiftSearch search;
  search.begin(view, map, reach_px);
  while (!search.score_next_row()) {
  }
  return search.peak();
}

int match_blocks(const EdgeField& view, const EdgeField& map, const Eigen::Vector2i& shift_px, int side_px,
                 int spacing_px, int reach_px, std::vector<BlockMatch>& matches) {
  const int reach = std::min(reach_px, kLongestBlockReachPx);
  const int side = 2 * reach + 1;
  const Eigen::Vector2i offset = margin_of(view, map) + shift_px;
  std::array<double, (2 * kLongestBlockReachPx + 1) * (2 * kLongestBlockReachPx + 1)> scores{};
  int tried = 0;
  matches.clear();
  for (int y = 0; y + side_px <= view.height(); y += spacing_px) {
    for (int x = 0; x + side_px <= view.width(); x += spacing_px) {
      const PairView block = view.view(x, y, side_px, side_px);
      const auto under = [&](int i, int j) {
        return map.view(x + offset.x() + i, y + offset.y() + j, side_px, side_px);
      };
      const double view_energy = dot(block, block);
      const double map_energy = dot(under(0, 0), under(0, 0));
      if (std::min(view_energy, map_energy) < kEdgeSearch.least_block_energy * square(side_px)) continue;
      ++tried;
      for (int i = 0; i < side * side; ++i) scores[i] = dot(block, under(i % side - reach, i / side - reach));
      const auto best =
          static_cast<int>(std::max_element(scores.begin(), scores.begin() + side * side) - scores.begin());
      const Eigen::Vector2d top = Eigen::Vector2i(best % side - reach, best / side - reach).cast<double>();
      const double correlation = scores[best] / std::sqrt(view_energy * map_energy);
      if (top.cwiseAbs().maxCoeff() == reach || correlation < kEdgeSearch.block_sigmas / side_px) continue;
      const Eigen::Vector2d fraction(parabola_top(scores[best - 1], scores[best], scores[best + 1]),
                                     parabola_top(scores[best - side], scores[best], scores[best + side]));
      matches.push_back(
          {Eigen::Vector2d(x, y).array() + (side_px - 1) / 2.0, shift_px.cast<double>() + top + fraction, correlation});
    }
  }
  return tried;
}

std::optional<BlockFit> fit_rigidly(const EdgeField& view, const EdgeField& map, const Eigen::Vector2i& shift_px,
                                    int side_px) {
  const Eigen::Vector2i offset = margin_of(view, map) + shift_px;
  Eigen::Array33d scores = Eigen::Array33d::Zero();  // about that shift
  Eigen::Vector2d moment_px = Eigen::Vector2d::Zero();
  double sum = 0;
  double most = 0;
  for (int y = 0; y + side_px <= view.height(); y += side_px) {
    for (int x = 0; x + side_px <= view.width(); x += side_px) {
      Eigen::Array33d own;
      for (int i = 0; i < 9; ++i) {
        own(i) = dot(view.view(x, y, side_px, side_px),
                     map.view(x + offset.x() + i % 3 - 1, y + offset.y() + i / 3 - 1, side_px, side_px));
      }
      scores += own;
      most = std::max(most, own(1, 1));
      sum += std::max(own(1, 1), 0.0);
      moment_px += std::max(own(1, 1), 0.0) * (Eigen::Array2d(x, y) + (side_px - 1) / 2.0).matrix();
    }
  }
  if (most >= kEdgeSearch.most_block_share * scores(1, 1)) return std::nullopt;
  const Eigen::Array2d fraction(parabola_top(scores(0, 1), scores(1, 1), scores(2, 1)),
                                parabola_top(scores(1, 0), scores(1, 1), scores(1, 2)));
  return BlockFit{.middle_px = moment_px / sum, .shift_px = shift_px.cast<double>().array() + fraction.min(1).max(-1)};
}

BlockFit keep_agreeing(std::vector<BlockMatch>& matches) {
  // The worst is dropped until all fit.
  while (matches.size() >= 3) {
    const auto count = static_cast<double>(matches.size());
    BlockFit fit;
    for (const BlockMatch& match : matches) {
      fit.middle_px += match.middle_px / count;
      fit.shift_px += match.shift_px / count;
    }
    double scatter = 0;
    for (const BlockMatch& match : matches) {
      fit.slope += complex_of(match.shift_px) * std::conj(complex_of(match.middle_px - fit.middle_px));
      scatter += (match.middle_px - fit.middle_px).squaredNorm();
    }
    fit.slope /= scatter;
    const auto miss2 = [&](const BlockMatch& match) {
      return (match.shift_px - fit.shift_at(match.middle_px)).squaredNorm();
    };
    const auto worst = std::ranges::max_element(matches, {}, miss2);
    if (miss2(*worst) < square(kEdgeSearch.worst_miss_px)) {
      for (const BlockMatch& match : matches) fit.variance_px2 += miss2(match) / (2 * count - 4);
      return fit;
    }
    matches.erase(worst);
  }
  matches.clear();
  return {};
}

}  // namespace godwit
