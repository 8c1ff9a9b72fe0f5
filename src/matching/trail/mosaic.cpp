#include "matching/trail/mosaic.hpp"

#include <Eigen/Geometry>
#include <algorithm>

namespace godwit {

void Mosaic::add(const GroundPicture& picture) {
  pixels_.emplace_back(picture.pixels, picture.pixels + picture.bytes());
  pictures_.push_back({picture.window, pixels_.back().data(), picture.weight});
}

double Mosaic::pixel_m() const {
  if (pictures_.empty()) return 1;
  std::vector<double> sizes_m(pictures_.size());
  std::ranges::transform(pictures_, sizes_m.begin(), [](const GroundPicture& one) { return one.window.pixel_m; });
  const auto middle = sizes_m.begin() + std::ssize(sizes_m) / 2;
  std::ranges::nth_element(sizes_m, middle);
  return *middle;
}

std::optional<MapExtent> Mosaic::extent() const {
  if (pictures_.empty()) return std::nullopt;
  const LocalEarth earth(pictures_.front().window.centre);
  Eigen::AlignedBox2d box_ne;
  for (const GroundPicture& picture : pictures_) {
    const Eigen::Array2d centre_ne = earth.step_to(picture.window.centre).head<2>();
    box_ne.extend((centre_ne - picture.window.diagonal_m() / 2).matrix());
    box_ne.extend((centre_ne + picture.window.diagonal_m() / 2).matrix());
  }
  return MapExtent{earth.moved({box_ne.center().x(), box_ne.center().y(), 0}), box_ne.sizes() / 2};
}

}  // namespace godwit
