#pragma once

#include <vector>

#include "godwit/samples.hpp"
#include "matching/search/ground_view.hpp"

namespace godwit {

struct StripOptions {
  /// As a share of the map's pixel.
  double pixel_share = 0.85;
  /// In those pixels. A shorter strip is seldom placed, and is not tried.
  int shortest_px = 72;
  /// Nor is a shorter one than this sought over a whole map.
  int shortest_when_lost_px = 160;
  /// A longer one is found more often, and its fix lies further back. So it is made as long as gives so many sigmas.
  double wanted_sigmas = 12;
  /// Between two pieces, as a share of a view's shorter side, and at least in metres.
  double spacing = 0.25;
  double least_spacing_m = 16;
};

/// The last stretch of ground, joined into one picture for a map whose pixels are too large for a single frame.
///
/// Its pieces lie on a plan of its own, north and east from anywhere. The caller's place on that plan must follow the
/// velocity alone, so that a correction of the position moves the whole strip and does not tear it.
class Strip {
 public:
  explicit Strip(const StripOptions& options = {}) : options_(options) {}

  [[nodiscard]] bool wants_piece(const Eigen::Vector2d& camera_ne) const;
  /// `camera` is where the view's own estimate put the camera.
  void add(const GroundPicture& picture, const Geodetic& camera, const Eigen::Vector2d& camera_ne, Time time = {});
  void clear() { count_ = 0; }
  /// The velocity was wrong by so much throughout.
  void drift(const Eigen::Vector2d& velocity_ne, Time now);
  /// How well a strip of so many pixels matched. Zero if it did not.
  void note_match(int length_px, double sigmas);

  /// Makes it a view from the present camera, which is at `camera_ne` on the plan. False if it is too short.
  [[nodiscard]] bool show(const Pose& T_e_c, const Eigen::Vector2d& camera_ne, double height_m, double map_pixel_m,
                          GroundView& view);

 private:
  static constexpr int kPieceSidePx = 64;
  static constexpr int kMostPieces = 128;
  struct Piece {
    GroundWindow window;
    Eigen::Vector2d centre_ne;
    Eigen::Vector2d camera_ne;
    Time time{};
    std::array<std::uint8_t, GroundPicture::bytes_for(kPieceSidePx, kPieceSidePx)> pixels;
  };

  [[nodiscard]] const Piece& piece(int age) const { return pieces_[(count_ - 1 - age) % kMostPieces]; }

  StripOptions options_;
  std::vector<Piece> pieces_;
  std::int64_t count_ = 0;
  double longest_px_ = GroundView::kLongestSidePx;
  // Scratch space.
  std::vector<GroundPicture> pictures_;
  GroundImage shrunk_;
};

}  // namespace godwit
