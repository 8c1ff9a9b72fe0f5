#pragma once

#include <algorithm>
#include <utility>

#include "matching/edge_field.hpp"

namespace godwit {

/// The edges of a map over one window, found in steps that each take a fraction of a millisecond.
class MapEdges {
 public:
  static constexpr int kPixelsPerStep = 30'000;

  /// The map must last until the work is done.
  void begin(const Map& map, const GroundWindow& window, EdgeField::Kind kind = EdgeField::Kind::kEdges) {
    kind_ = kind;
    map_ = &map;
    window_ = window;
    drawn_ = found_ = 0;
    image_.resize(window.width * window.height);
  }

  /// True when they are done.
  bool step() {
    const int width = window_.width;
    if (drawn_ < window_.height) {
      const int rows = std::min(kPixelsPerStep / width, window_.height - drawn_);
      map_->draw(window_, drawn_, std::span(image_).subspan(drawn_ * width, rows * width));
      drawn_ += rows;
      return false;
    }
    if (found_ == 0) {
      fine_.resize(width, window_.height, kind_);
      typical_ = EdgeField::typical_energies(image_, width);
    }
    const int end = found_ + 3 * kPixelsPerStep / width;
    fine_.find_edges(image_, typical_, std::exchange(found_, end), end);
    if (found_ < window_.height) return false;
    if (kind_ != EdgeField::Kind::kEdgesAndSpots) coarse_.pool(fine_);
    return true;
  }

  [[nodiscard]] const GroundWindow& window() const { return window_; }
  [[nodiscard]] const EdgeField& fine() const { return fine_; }
  /// At half the resolution, unless it has spots.
  [[nodiscard]] const EdgeField& coarse() const { return coarse_; }

 private:
  const Map* map_ = nullptr;
  GroundWindow window_;
  int drawn_ = 0;
  int found_ = 0;
  EdgeField::Kind kind_ = EdgeField::Kind::kEdges;
  EdgeField::Energies typical_;
  GroundImage image_;
  EdgeField fine_;
  EdgeField coarse_;
};

}  // namespace godwit
