#include "matching/search/strip.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <utility>

namespace godwit {

namespace {

/// A pixel is known if any of its four was, or the airframe would cut the strip in two.
void halve_known(const std::uint8_t* pixels, int width, int height, std::uint8_t* half) {
  for (int y = 0; y < height / 2; ++y) {
    for (int x = 0; x < width / 2; ++x) {
      const std::uint8_t* at = pixels + 2 * (y * width + x);
      const std::array<int, 4> four{at[0], at[1], at[width], at[width + 1]};
      const int known = std::max(4 - static_cast<int>(std::ranges::count(four, 0)), 1);
      *half++ = (four[0] + four[1] + four[2] + four[3] + known / 2) / known;
    }
  }
}

}  // namespace

bool Strip::wants_piece(const Eigen::Vector2d& camera_ne) const {
  return count_ == 0 || (camera_ne - piece(0).camera_ne).norm() >
                            std::max(options_.spacing * piece(0).window.shorter_side_m(), options_.least_spacing_m);
}

void Strip::add(const GroundPicture& picture, const Geodetic& camera, const Eigen::Vector2d& camera_ne, Time time) {
  pieces_.resize(kMostPieces);
  pictures_.reserve(kMostPieces);
  Piece& next = pieces_[count_++ % kMostPieces];
  next.centre_ne = camera_ne + LocalEarth(camera).step_to(picture.window.centre).head<2>();
  next.camera_ne = camera_ne;
  next.time = time;
  GroundWindow& window = next.window = picture.window;
  shrunk_.assign(picture.pixels, picture.pixels + window.width * window.height);
  while (std::max(window.width, window.height) > kPieceSidePx) {
    halve_known(shrunk_.data(), window.width, window.height, shrunk_.data());
    window = {window.centre, window.across_ne, 2 * window.pixel_m, window.width / 2, window.height / 2};
  }
  std::uint8_t* pixels = next.pixels.data();
  std::copy_n(shrunk_.begin(), window.width * window.height, pixels);
  for (int level = 0; level + 1 < GroundPicture::kLevels; ++level) {
    std::uint8_t* const half = pixels + (window.width >> level) * (window.height >> level);
    halve_known(std::exchange(pixels, half), window.width >> level, window.height >> level, half);
  }
}

void Strip::drift(const Eigen::Vector2d& velocity_ne, Time now) {
  for (Piece& one : std::span(pieces_).first(std::min<std::int64_t>(count_, kMostPieces))) {
    one.centre_ne -= to_seconds(now - one.time) * velocity_ne;
    one.camera_ne -= to_seconds(now - one.time) * velocity_ne;
  }
}

void Strip::note_match(int length_px, double sigmas) {
  const double wanted_px = length_px * square(options_.wanted_sigmas / (sigmas + 1e-9));
  const int blocks =
      static_cast<int>(std::clamp<double>(wanted_px, options_.shortest_px, GroundView::kLongestSidePx) - 1) /
          GroundView::kStripBlockPx +
      1;
  longest_px_ = blocks * GroundView::kStripBlockPx;
}

bool Strip::show(const Pose& T_e_c, const Eigen::Vector2d& camera_ne, double height_m, double map_pixel_m,
                 GroundView& view) {
  if (count_ < 2) return false;
  const double pixel_m = options_.pixel_share * map_pixel_m;
  const auto side_px = [](double extent_px) {
    return GroundView::kStripBlockPx * static_cast<int>(std::ceil(extent_px / GroundView::kStripBlockPx));
  };
  // As many of the newest pieces as fit a view, in a box along the line from the last of them to the first.
  GroundWindow window{.pixel_m = pixel_m};
  Eigen::AlignedBox2d box_px;
  int used = static_cast<int>(std::min<std::int64_t>(count_, kMostPieces));
  for (;; used -= 1 + used / 16) {
    const Eigen::Vector2d chord_ne = piece(0).centre_ne - piece(used - 1).centre_ne;
    if (chord_ne.norm() > pixel_m) window.across_ne = chord_ne.normalized();
    box_px.setEmpty();
    for (int age = 0; age < used; ++age) {
      const Eigen::Vector2d middle_px = window.step_px(piece(age).centre_ne - camera_ne);
      const Eigen::Vector2d half_px = Eigen::Vector2d::Constant(piece(age).window.shorter_side_m() / 2 / pixel_m);
      box_px.extend(middle_px - half_px).extend(middle_px + half_px);
    }
    if (used <= 2 || box_px.sizes().maxCoeff() <= longest_px_) break;
  }
  if (box_px.sizes().maxCoeff() < options_.shortest_px || box_px.sizes().maxCoeff() > GroundView::kLongestSidePx)
    return false;

  const LocalEarth earth(LocalEarth(to_geodetic(T_e_c.t)).moved({0, 0, height_m}));
  const auto place_of = [&](const Eigen::Vector2d& step_ne) { return earth.moved({step_ne.x(), step_ne.y(), 0}); };
  window.centre = place_of(window.step_ne(box_px.center()));
  window.width = side_px(box_px.sizes().x());
  window.height = side_px(box_px.sizes().y());
  pictures_.clear();
  for (int age = 0; age < used; ++age) {
    pictures_.push_back({piece(age).window, piece(age).pixels.data()});
    pictures_.back().window.centre = place_of(piece(age).centre_ne - camera_ne);
  }
  view.join(pictures_, window, T_e_c);
  return true;
}

}  // namespace godwit
