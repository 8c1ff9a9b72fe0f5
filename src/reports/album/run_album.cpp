#include "reports/album/run_album.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/earth/ellipsoid.hpp"
#include "image/kernels.hpp"
#include "logs/video/image_file.hpp"
#include "reports/track_formats.hpp"

namespace godwit {
namespace {

// Together these keep a report under 10 MB, in base64.
constexpr int kMostMosaicPieces = 300;
constexpr int kPiecesPerShownFrame = 2;
constexpr std::size_t kMostShownFrameBytes = 30'000;
constexpr std::size_t kMostShownTracks = 200;
constexpr std::size_t kMostBackdropBytes = 800'000;

constexpr int kShownFrameSidePx = 560;
constexpr int kMosaicPieceSidePx = 170;
constexpr int kBackdropSidePx = 1200;
constexpr int kCoarsestJpeg = 31;

Frame halved_copy(const ImageSample& image) {
  Frame half{image.time, image.width_px / 2, image.height_px / 2};
  half.pixels.resize(static_cast<std::size_t>(half.width_px) * half.height_px);
  halve({image.pixels, image.width_px, image.height_px, image.stride_bytes}, half.pixels.data());
  return half;
}

bool can_be_halved(const ImageSample& image) { return std::min(image.width_px, image.height_px) >= 4; }

/// Halved until no side is longer.
Frame shrunk_copy(const ImageSample& image, int side_px) {
  if (std::max(image.width_px, image.height_px) > side_px && can_be_halved(image))
    return shrunk_copy(halved_copy(image).sample(), side_px);
  Frame copy{image.time, image.width_px, image.height_px};
  for (int row = 0; row < image.height_px; ++row) {
    const std::uint8_t* first = image.pixels + row * image.stride_bytes;
    copy.pixels.insert(copy.pixels.end(), first, first + image.width_px);
  }
  return copy;
}

/// Raises the coarseness as far as need be, and then halves the image.
std::string jpeg_within(const ImageSample& image, std::size_t most_bytes, int& coarseness) {
  std::string jpeg = encode_jpeg(image, coarseness);
  if (jpeg.size() <= most_bytes || !can_be_halved(image)) return jpeg;
  if (coarseness == kCoarsestJpeg) return jpeg_within(halved_copy(image).sample(), most_bytes, coarseness);
  coarseness = std::min(coarseness * 3 / 2, kCoarsestJpeg);
  return jpeg_within(image, most_bytes, coarseness);
}

bool shows_the_same(const MosaicPiece& piece, const MosaicPiece& other) {
  const double shift_rad = ground_distance_m(piece.position, other.position) / piece.height_m +
                           (piece.R_n_c.col(2) - other.R_n_c.col(2)).norm();
  const double view_rad = std::min(piece.lens.width_px, piece.lens.height_px) / piece.lens.fx_px;
  return shift_rad < view_rad / 3;
}

}  // namespace

RunAlbum::RunAlbum(const TimeSpan& span, Config given)
    : given_(std::move(given)), step_(std::max((span.to - span.from) / kMostMosaicPieces, from_seconds(1.5))) {}

void RunAlbum::add(const ImageSample& frame, const Navigator& navigator) {
  const TrackView view = navigator.tracks();
  next_frame_ = frame.time + step_;
  const Frame small = shrunk_copy(frame, kShownFrameSidePx);
  if (frames_seen_++ % kPiecesPerShownFrame == 0) {
    ShownFrame& shown =
        frames_.emplace_back(ShownFrame{frame.time, jpeg_within(small.sample(), kMostShownFrameBytes, coarseness_)});
    const std::size_t every = view.tracks.size() / (kMostShownTracks + 1) + 1;
    for (std::size_t i = 0; i < view.tracks.size(); i += every) shown.tracks.push_back(view.tracks[i]);
  }
  const std::optional<Estimate> estimate = navigator.estimate();
  const std::optional<CameraCalibration> camera = navigator.calibration().camera;
  if (given_.map || !estimate || !camera || !(view.height_m.value_or(0) > 0)) return;
  MosaicPiece piece{{}, camera->lens, estimate->position, estimate->R_n_b * camera->R_b_c, *view.height_m};
  if (!pieces_.empty() && shows_the_same(piece, pieces_.back())) return;
  piece.thumbnail = shrunk_copy(small.sample(), kMosaicPieceSidePx);
  pieces_.push_back(std::move(piece));
}

void RunAlbum::note_calibration(Time time, const Navigator& navigator) {
  if (time < next_calibration_ || navigator.system() != System::kTight || navigator.health().has_diverged) return;
  next_calibration_ = time + step_;
  calibrations_.push_back({time, learned_values(given_, navigator.calibration(), navigator.calibration_sigmas())});
}

std::optional<Backdrop> RunAlbum::backdrop(const RunRecord& record) const {
  if (!given_.map && pieces_.empty()) return std::nullopt;
  const Geodetic& origin = record.history().front().position;
  const LocalAxes axes(origin);
  Eigen::AlignedBox2d track_ne;
  for (const HistoryRow& row : record.history())
    track_ne.extend(Eigen::Vector2d(axes.position_l(row.position).head<2>()));
  std::vector<double> heights_m(std::max<std::size_t>(pieces_.size(), 1), 300);
  std::ranges::transform(pieces_, heights_m.begin(), &MosaicPiece::height_m);
  std::ranges::sort(heights_m);
  const double height_m = heights_m[heights_m.size() / 2];
  const Eigen::Array2d size_ne =
      track_ne.sizes().array() + 2 * std::max(height_m, given_.map ? track_ne.sizes().maxCoeff() / 4 : 0);
  if (!(size_ne.maxCoeff() < 1e6)) return std::nullopt;

  const double finest_m = given_.map ? given_.map->pixel_m() : height_m / kMosaicPieceSidePx;
  GroundWindow window{.centre = LocalEarth(origin).moved({track_ne.center().x(), track_ne.center().y(), 0}),
                      .pixel_m = std::max(size_ne.maxCoeff() / kBackdropSidePx, finest_m)};
  window.height = std::max(16, static_cast<int>(size_ne.x() / window.pixel_m));
  window.width = std::max(16, static_cast<int>(size_ne.y() / window.pixel_m));
  GroundImage image = given_.map ? given_.map->image_of(window) : draw_mosaic(pieces_, window);
  if (std::ranges::all_of(image, [](std::uint8_t grey) { return grey == 0; })) return std::nullopt;
  std::ranges::replace(image, 0, 255);  // the page's white

  const Eigen::Vector2d middle_ne = axes.position_l(window.centre).head<2>();
  const Eigen::Vector2d half_ne = window.pixel_m / 2 * Eigen::Vector2d(window.height, window.width);
  int coarseness = 4;
  return Backdrop{
      jpeg_within({{}, image.data(), window.width, window.height, window.width}, kMostBackdropBytes, coarseness),
      {middle_ne - half_ne, middle_ne + half_ne},
      given_.map != nullptr};
}

}  // namespace godwit
