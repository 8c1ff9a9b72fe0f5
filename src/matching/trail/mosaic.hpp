#pragma once

#include <deque>

#include "matching/ground_picture.hpp"

namespace godwit {

/// A map made of pictures, with its own copy of each.
class Mosaic final : public Map {
 public:
  Mosaic() = default;
  Mosaic(const Mosaic&) = delete;
  Mosaic& operator=(const Mosaic&) = delete;

  void add(const GroundPicture& picture);
  [[nodiscard]] std::span<const GroundPicture> pictures() const { return pictures_; }

  /// That of the middling picture: the few from a climb would make the whole needlessly fine.
  [[nodiscard]] double pixel_m() const override;
  void draw(const GroundWindow& window, int first_row, std::span<std::uint8_t> rows) const override {
    PictureBlender().draw(pictures_, window, first_row, rows);
  }
  [[nodiscard]] std::optional<MapExtent> extent() const override;

 private:
  std::deque<GroundImage> pixels_;
  std::vector<GroundPicture> pictures_;
};

}  // namespace godwit
