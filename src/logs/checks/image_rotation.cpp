#include "logs/checks/image_rotation.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>

#include "core/geometry/camera_model.hpp"

namespace godwit {
namespace {

constexpr int kThumbnailShortSidePx = 192;
constexpr int kTilePx = 64;
constexpr int kCentrePx = 128;
constexpr double kWeakestPeak = 0.15;
constexpr double kWorstResidualPx = 1.5;
constexpr std::size_t kFewestTiles = 5;

struct TileFlow {
  Eigen::Matrix<double, 2, 3> jacobian;  // of the flow, by the rotation
  Eigen::Vector2d flow;                  // on the normalised plane
};

cv::Mat hanning_window(int side_px) {
  cv::Mat window;
  cv::createHanningWindow(window, {side_px, side_px}, CV_32F);
  return window;
}

std::optional<cv::Point2d> shift_between(const cv::Mat& before, const cv::Mat& after, const cv::Mat& window) {
  // Without its mean, a tile's window cannot match itself. phaseCorrelate() also writes to what it is given.
  const cv::Mat first = before - cv::mean(before);
  const cv::Mat second = after - cv::mean(after);
  double peak = 0;
  const cv::Point2d shift = cv::phaseCorrelate(first, second, window, &peak);
  return peak > kWeakestPeak && cv::norm(shift) < window.cols / 2.0 ? std::optional(shift) : std::nullopt;
}

// Least squares, dropping the worst tile until the rest agree.
std::optional<Eigen::Vector3d> fit_rotation(std::vector<TileFlow> tiles, double worst_residual) {
  while (tiles.size() >= kFewestTiles) {
    Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
    Eigen::Vector3d projected = Eigen::Vector3d::Zero();
    for (const TileFlow& tile : tiles) {
      normal += tile.jacobian.transpose() * tile.jacobian;
      projected += tile.jacobian.transpose() * tile.flow;
    }
    Eigen::Vector3d rotation = normal.inverse() * projected;
    const auto residual = [&](const TileFlow& tile) { return (tile.flow - tile.jacobian * rotation).norm(); };
    const auto worst = std::ranges::max_element(tiles, {}, residual);
    if (residual(*worst) < worst_residual) return rotation;
    tiles.erase(worst);
  }
  return std::nullopt;
}

}  // namespace

struct ImageRotationMeter::State {
  CameraModel camera;
  cv::Size size;
  cv::Mat tile_window = hanning_window(kTilePx);
  cv::Mat centre_window = hanning_window(kCentrePx);
  cv::Mat before;
  Time before_time{};
  std::vector<TileShift> shifts;

  [[nodiscard]] Eigen::Vector2d normalised(const cv::Point2d& corner) const {
    const Lens& lens = camera.lens();
    const Eigen::Vector2d pixel((corner.x + kTilePx / 2.0) * lens.width_px / size.width - 0.5,
                                (corner.y + kTilePx / 2.0) * lens.height_px / size.height - 0.5);
    return camera.ray(pixel).head<2>();
  }

  [[nodiscard]] std::vector<TileFlow> flow_to(const cv::Mat& after) {
    // The centre's shift places the tiles, so that they follow a larger motion than they could see.
    const cv::Rect centre((size.width - kCentrePx) / 2, (size.height - kCentrePx) / 2, kCentrePx, kCentrePx);
    const cv::Point guess = shift_between(before(centre), after(centre), centre_window).value_or(cv::Point2d());
    const cv::Rect whole({}, size);
    const cv::Rect shared = whole & (whole - guess);
    std::vector<TileFlow> tiles;
    shifts.clear();
    for (int i = 0; i < kTurnTiles; ++i) {
      const cv::Rect tile(shared.x + (shared.width - kTilePx) * (i % 4) / 3,
                          shared.y + (shared.height - kTilePx) * (i / 4) / 2, kTilePx, kTilePx);
      const std::optional<cv::Point2d> shift = shift_between(before(tile), after(tile + guess), tile_window);
      if (!shift) continue;
      const Eigen::Vector2d from = normalised(tile.tl());
      const Eigen::Vector2d to = normalised(cv::Point2d(tile.tl() + guess) + *shift);
      const Lens& lens = camera.lens();
      const Eigen::Array2d unit(2.0 / size.width, 2.0 * lens.height_px / lens.width_px / size.height);
      const Eigen::Array2d moved(guess.x + shift->x, guess.y + shift->y);
      const Eigen::Array2d start(tile.x + (kTilePx - size.width) / 2.0, tile.y + (kTilePx - size.height) / 2.0);
      shifts.push_back({i, unit * (start + moved / 2), unit * moved});
      const double x = (from.x() + to.x()) / 2;
      const double y = (from.y() + to.y()) / 2;
      tiles.emplace_back().flow = to - from;
      tiles.back().jacobian << x * y, -1 - x * x, y, 1 + y * y, -x * y, -x;
    }
    return tiles;
  }
};

ImageRotationMeter::ImageRotationMeter(const Lens& lens) {
  const double scale = static_cast<double>(kThumbnailShortSidePx) / std::min(lens.width_px, lens.height_px);
  const auto side_px = [&](int full_px) { return std::min(cvRound(scale * full_px), 3 * kThumbnailShortSidePx); };
  state_ = std::make_unique<State>(State{CameraModel(lens), {side_px(lens.width_px), side_px(lens.height_px)}});
}

ImageRotationMeter::~ImageRotationMeter() = default;

const std::vector<TileShift>& ImageRotationMeter::shifts() const { return state_->shifts; }

std::optional<ImageTurn> ImageRotationMeter::add(const Frame& frame) {
  State& state = *state_;
  const cv::Mat full(frame.height_px, frame.width_px, CV_8U, const_cast<std::uint8_t*>(frame.pixels.data()));
  cv::Mat thumbnail;
  cv::resize(full, thumbnail, state.size, 0, 0, cv::INTER_AREA);
  thumbnail.convertTo(thumbnail, CV_32F);

  std::optional<ImageTurn> turn;
  if (!state.before.empty()) {
    const double thumbnail_focal_px = state.camera.focal_px() * state.size.width / state.camera.lens().width_px;
    if (const auto rotation_c = fit_rotation(state.flow_to(thumbnail), kWorstResidualPx / thumbnail_focal_px))
      turn = ImageTurn{{state.before_time, frame.time}, *rotation_c, state.shifts};
  }
  state.before = thumbnail;
  state.before_time = frame.time;
  return turn;
}

}  // namespace godwit
