#include "logs/checks/clock_search.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "core/geometry/so3.hpp"
#include "logs/checks/camera_fit.hpp"
#include "logs/checks/found_camera.hpp"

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
                                     const CameraCalibration& camera, bool is_unknown, ShowProgress show_progress)
    : log_(log),
      footage_(footage),
      survey_(survey),
      camera_(camera),
      is_unknown_(is_unknown),
      show_progress_(std::move(show_progress)) {}

GyroIntegral CameraClockSearch::gyro_within(const TimeSpan& span) const {
  Notes told_already;
  const std::unique_ptr<SampleStream> samples = log_.read(told_already);
  GyroIntegral gyro;
  while (const std::optional<Sample> sample = samples->next()) {
    const auto* imu = std::get_if<ImuSample>(&*sample);
    if (imu != nullptr && imu->time >= span.from && (imu->time > span.to || !gyro.add(*imu))) break;
  }
  return gyro;
}

// It takes more frames to find a camera, or to overrule one, than to confirm it.
bool CameraClockSearch::is_conclusive(const std::optional<ClockMatch>& match) const {
  if (!match || !match->is_sure || match->sigma_s >= kConclusiveSigmaS || is_unknown_) return false;
  if (match->camera) return !contradicts(*match->camera, camera_);
  return !match->R_b_c || so3_log(match->R_b_c->transpose() * camera_.R_b_c).norm() < radians(15);
}

std::optional<ClockMatch> CameraClockSearch::near_the_stamps() const {
  TurnReader reader(*this);
  std::vector<ImageTurn> turns;
  std::optional<ClockMatch> match;
  const Time from = survey_.flights.empty() ? survey_.sensors[Sensor::kImu].span.from : survey_.flights.front().from;
  for (const std::size_t count : {kFewestFrames, kFewestFrames, kFirstFrames - 2 * kFewestFrames}) {
    const bool has_more = reader.read(count, from, turns);
    if (!turns.empty())
      match = match_camera(turns, gyro_within({turns.front().span.from - 5s, turns.back().span.to + 5s}), camera_);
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
    std::optional<ClockMatch> match = match_camera(turns, gyro, camera_);
    const bool is_last_word =
        !has_more || (match && match->camera ? total >= kFirstFrames : !is_unknown_ && total >= 2 * kFirstFrames);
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

}  // namespace godwit
