#include "logs/checks/clock_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <vector>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

// These frames are decoded again for navigation, so it stops as soon as more could not change the answer.
constexpr std::size_t kFewestFrames = 75;
constexpr double kConclusiveSigmaS = 0.004;
constexpr std::size_t kFirstFrames = 300;
constexpr std::size_t kMaxTurnsCompared = 2400;
constexpr Time kShortestTurn = 80ms;  // closer frames show more noise than turning

/// Turns that were stamped at kAssumedFrameRateHz, as if the frames had come at this rate.
std::vector<ImageTurn> at_rate(const std::vector<ImageTurn>& turns, double rate_hz) {
  const auto restamped = [&](Time time) { return from_seconds(to_seconds(time) * kAssumedFrameRateHz / rate_hz); };
  std::vector<ImageTurn> joined;
  for (const ImageTurn& turn : turns) {
    const TimeSpan span{restamped(turn.span.from), restamped(turn.span.to)};
    if (joined.empty() || joined.back().span.to != span.from || span.from - joined.back().span.from >= kShortestTurn) {
      joined.push_back({span});
    }
    joined.back().span.to = span.to;
    joined.back().rotation_c += turn.rotation_c;
  }
  return joined;
}

}  // namespace

class CameraClockSearch::TurnReader {
 public:
  explicit TurnReader(const CameraClockSearch& search)
      : search_(search), stream_(search.footage_.read(told_on_replay_)), meter_(search.camera_.lens) {}

  /// Adds the turns of `count` more frames, passing over any before `from`. False once the footage has ended.
  bool read(std::size_t count, Time from, std::vector<ImageTurn>& turns) {
    const Lens& lens = search_.camera_.lens;
    for (std::size_t done = 0; done < count;) {
      if (!stream_->read(frame_)) return false;
      frame_.time -= from_seconds(search_.camera_.delay_s);
      if (frame_.time < std::max(from, next_) || frame_.width_px != lens.width_px || frame_.height_px != lens.height_px)
        continue;
      next_ = frame_.time + kShortestTurn;
      if (const std::optional<ImageTurn> turn = meter_.add(frame_)) turns.push_back(*turn);
      search_.show_progress_(static_cast<double>(++done) / static_cast<double>(count));
    }
    return true;
  }

 private:
  const CameraClockSearch& search_;
  Notes told_on_replay_;
  std::unique_ptr<FrameStream> stream_;
  ImageRotationMeter meter_;
  Frame frame_;
  Time next_ = Time::min();
};

CameraClockSearch::CameraClockSearch(const Log& log, const Footage& footage, const Survey& survey,
                                     const CameraCalibration& camera, ShowProgress show_progress)
    : log_(log), footage_(footage), survey_(survey), camera_(camera), show_progress_(std::move(show_progress)) {}

GyroIntegral CameraClockSearch::gyro_within(const TimeSpan& span) const {
  Notes told_already;
  return {*log_.read(told_already), span};
}

bool CameraClockSearch::is_conclusive(const std::optional<ClockMatch>& match) const {
  return match && match->is_sure && match->sigma_s < kConclusiveSigmaS && !mount_disagreement(*match, camera_.R_b_c);
}

std::optional<ClockMatch> CameraClockSearch::near_the_stamps() const {
  TurnReader reader(*this);
  std::vector<ImageTurn> turns;
  std::optional<ClockMatch> match;
  for (const std::size_t count : {kFewestFrames, kFewestFrames, kFirstFrames - 2 * kFewestFrames}) {
    const bool has_more = reader.read(count, survey_.sensors[Sensor::kImu].span.from, turns);
    if (!turns.empty())
      match = match_clocks(turns, gyro_within({turns.front().span.from - 5s, turns.back().span.to + 5s}));
    if (!has_more || is_conclusive(match)) break;
  }
  return match;
}

std::optional<ClockMatch> CameraClockSearch::anywhere() const {
  const GyroIntegral gyro = gyro_within(survey_.sensors[Sensor::kImu].span);
  TurnReader reader(*this);
  std::vector<ImageTurn> turns;
  std::optional<ClockMatch> best;
  // The first frames may show only the runway, or come before the log.
  for (std::size_t total = 0, count = kFewestFrames;; count = std::min(total, kMaxTurnsCompared / 2)) {
    const bool has_more = reader.read(count, Time::min(), turns);
    total += count;
    if (turns.size() > kMaxTurnsCompared) turns.erase(turns.begin(), turns.end() - kMaxTurnsCompared);
    std::optional<ClockMatch> match = match_clocks(turns, gyro);
    const bool is_last_word = !has_more || total >= 2 * kFirstFrames;
    if (is_conclusive(match) || (match && match->is_sure && is_last_word)) return match;
    if (match && (!best || match->correlation > best->correlation)) best = match;
    if (!has_more) return best;
  }
}

std::optional<double> CameraClockSearch::frame_rate_hz() const {
  constexpr auto kUsualRatesHz =
      std::to_array<double>({30, 30 / 1.001, 25, 24, 60, 60 / 1.001, 50, 40, 20, 15, 12, 10, 5});
  const GyroIntegral gyro = gyro_within(survey_.sensors[Sensor::kImu].span);
  TurnReader reader(*this);
  for (bool has_more = true; has_more;) {
    std::vector<ImageTurn> turns;
    has_more = reader.read(3 * kFirstFrames, Time::min(), turns);
    std::optional<double> best_hz;
    ClockMatch best;
    for (const double rate_hz : kUsualRatesHz) {
      const std::optional<ClockMatch> match = match_clocks(at_rate(turns, rate_hz), gyro);
      if (!match || !match->is_sure || match->correlation <= best.correlation) continue;
      best = *match;
      best_hz = rate_hz;
    }
    if (best_hz) return best_hz;
  }
  return std::nullopt;
}

std::optional<std::string> mount_disagreement(const ClockMatch& match, const Eigen::Matrix3d& R_b_c) {
  constexpr double kToleranceDeg = 15;
  if (!match.is_sure || !match.R_b_c) return std::nullopt;
  const Eigen::Matrix3d& seen = *match.R_b_c;
  const auto degrees_from = [&](const Eigen::Matrix3d& R) { return degrees(so3_log(R.transpose() * seen).norm()); };
  if (degrees_from(R_b_c) < kToleranceDeg) return std::nullopt;
  const auto row = [&](int i) { return fmt::format("[{:.4f}, {:.4f}, {:.4f}]", seen(i, 0), seen(i, 1), seen(i, 2)); };
  return fmt::format(
      "the camera and the gyro disagree by {:.0f} degrees; {}: the images suggest about camera.R_b_c: [{}, {}, {}]",
      degrees_from(R_b_c),
      degrees_from(R_b_c.transpose()) < kToleranceDeg ? "the mount is likely given transposed" : "check the mount",
      row(0), row(1), row(2));
}

}  // namespace godwit
