#include "matching/map_matcher.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "image/pyramid.hpp"

namespace godwit {
namespace {

constexpr int kBlocksAcross = 4;

}  // namespace

int MapMatcher::view_side_px(double pixels) {
  constexpr int kStepPx = 16 * kBlocksAcross;
  return pixels > 0 ? static_cast<int>(std::min<double>(pixels / 0.75, kLongestSidePx)) / kStepPx * kStepPx : 0;
}

void MapMatcher::keep(const ImageView& half_frame) {
  frames_[0].resize(half_frame.width * half_frame.height);
  for (int y = 0; y < half_frame.height; ++y) {
    std::copy_n(half_frame.at(0, y), half_frame.width, &frames_[0][y * half_frame.width]);
  }
  frame_ = {frames_[0].data(), half_frame.width, half_frame.height, half_frame.width};
}

bool MapMatcher::aim(const Pose& T_e_c, std::span<const Eigen::Vector3d> points_c) {
  const Eigen::Vector3d down_c = T_e_c.R.transpose() * ned_axes(to_geodetic(T_e_c.t)).col(2);
  if (points_c.size() < options_.fewest_points || !(down_c.z() > options_.least_steepness)) return false;
  double height_m = 0;
  for (const Eigen::Vector3d& point : points_c) height_m += down_c.dot(point) / static_cast<double>(points_c.size());
  const double depth_m = height_m / down_c.z();

  const Lens& lens = camera_.lens();
  const Eigen::Array2d sides_m =
      0.98 * depth_m *
      Eigen::Array2d(lens.width_px / lens.fx_px, lens.height_px / lens.fy_px).min(options_.widest_view);
  const double finest_m = std::max(map_.pixel_m(), 2 * depth_m / camera_.focal_px());
  block_px_ = view_side_px(sides_m.maxCoeff() / finest_m) / kBlocksAcross;
  if (block_px_ == 0) return false;
  const double pixel_m = sides_m.maxCoeff() / (kBlocksAcross * block_px_);
  const Eigen::Array2i size_px = block_px_ * (sides_m / pixel_m / block_px_).round().max(2).cast<int>();

  T_e_w_.t = T_e_c * Eigen::Vector3d(0, 0, depth_m);
  const Geodetic centre = to_geodetic(T_e_w_.t);
  T_e_w_.R = ned_axes(centre);
  T_w_c_ = T_e_w_.inverse() * T_e_c;
  window_ = {centre, T_w_c_.R.col(0).head<2>().normalized(), pixel_m, size_px.x(), size_px.y()};
  points_w_.clear();
  for (const Eigen::Vector3d& point : points_c) points_w_.push_back(T_w_c_ * point);
  return true;
}

void MapMatcher::begin(const Eigen::Vector2d& expected_ne, double reach_m) {
  expected_ne_ = expected_ne;
  reach_px_ =
      static_cast<int>(std::clamp<double>(reach_m / window_.pixel_m, options_.shortest_reach_px, kLongestReachPx)) / 2 *
      2;
  map_window_ = window_.around(expected_ne, reach_px_ + options_.block_reach_px);
  stage_ = Stage::kRelief;
  steps_ = row_ = 0;
  fix_.reset();
}

bool MapMatcher::step() {
  bool is_done = true;
  switch (stage_) {
    case Stage::kRelief:
      relief_.fit(window_, map_, points_w_);
      break;
    case Stage::kView:
      is_done = draw_view();
      break;
    case Stage::kViewEdges:
      view_edges_.find_edges(image_, window_.width);
      coarse_view_.pool(view_edges_);
      coarse_view_.remove_mean();
      break;
    case Stage::kMap:
      is_done = draw_map();
      break;
    case Stage::kMapEdges:
      is_done = find_map_edges();
      break;
    case Stage::kSearch:
      is_done = search();
      break;
    case Stage::kBlocks:
      is_done = measure();
      break;
    case Stage::kIdle:
      return false;
  }
  ++steps_;
  if (is_done) {
    stage_ = static_cast<Stage>(static_cast<int>(stage_) + 1);
    row_ = 0;
  }
  return is_busy();
}

bool MapMatcher::draw_view() {
  const double shrink = window_.pixel_m * camera_.focal_px() / T_w_c_.t.norm();
  int level = 1;
  for (; level_scale(level + 1) < 1.1 * shrink; ++level) {
    GroundImage& half = frames_[level % 2];
    half.resize(std::max<std::size_t>(half.size(), frame_.width / 2 * (frame_.height / 2)));
    halve(frame_, half.data());
    frame_ = {half.data(), frame_.width / 2, frame_.height / 2, frame_.width / 2};
  }
  rectify(frame_, level, camera_, T_w_c_, relief_, image_, motion_);
  return true;
}

bool MapMatcher::draw_map() {
  const int width = map_window_.width;
  image_.resize(width * map_window_.height);
  const int rows = std::min(options_.pixels_per_step / width, map_window_.height - row_);
  map_.draw(map_window_, row_, std::span(image_).subspan(row_ * width, rows * width));
  row_ += rows;
  return row_ == map_window_.height;
}

bool MapMatcher::find_map_edges() {
  if (row_ == 0) {
    map_edges_.resize(map_window_.width, map_window_.height);
    map_energy_ = EdgeField::typical_energy(image_, map_window_.width);
  }
  const int end = row_ + 3 * options_.pixels_per_step / map_window_.width;
  map_edges_.find_edges(image_, map_energy_, std::exchange(row_, end), end);
  if (row_ < map_window_.height) return false;
  coarse_map_.pool(map_edges_);
  search_.begin(coarse_view_, coarse_map_, reach_px_ / 2);
  return true;
}

bool MapMatcher::search() {
  for (int work = 0; work < options_.products_per_step; work += search_.row_work()) {
    if (search_.score_next_row()) return true;
  }
  return false;
}

bool MapMatcher::measure() {
  const Peak peak = search_.peak();
  if (!peak.is_clear()) return true;
  // A lone landmark can look like another. Parts of the view that each find the same place cannot.
  const int tried =
      match_blocks(view_edges_, map_edges_, 2 * peak.shift_px, block_px_, block_px_, options_.block_reach_px, blocks_);
  const double variance_px2 = keep_agreeing(blocks_);
  const auto count = static_cast<double>(blocks_.size());
  if (count < std::max(options_.fewest_blocks, options_.least_agreeing_share * tried)) return true;

  Eigen::Vector3d point_w = Eigen::Vector3d::Zero();
  Eigen::Vector3d shift_w = Eigen::Vector3d::Zero();
  for (const BlockMatch& block : blocks_) {
    point_w += relief_.point_w(block.middle_px) / count;
    shift_w.head<2>() += (expected_ne_ + window_.step_ne(block.shift_px)) / count;
  }
  fix_ = {T_w_c_.to_local(point_w), T_e_w_ * (point_w + shift_w),
          square(window_.pixel_m) * (variance_px2 / count + square(options_.least_error_px))};
  return true;
}

}  // namespace godwit
