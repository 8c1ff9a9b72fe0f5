#include "jobs/live/camera_finder.hpp"

#include "logs/checks/camera_fit.hpp"
#include "logs/checks/found_camera.hpp"

namespace godwit {
namespace {

// It takes more frames to find a camera, or to overrule one, than to confirm it.
constexpr std::size_t kTurnsToConfirm = 75;
constexpr std::size_t kTurnsToFind = 2 * kTurnsToConfirm;
constexpr double kLongestSearchS = 300;

}  // namespace

CameraFinder::CameraFinder(const CameraCalibration& camera, bool is_unknown)
    : camera_(camera), is_unknown_(is_unknown) {}

void CameraFinder::add(const ImuSample& imu, bool may) {
  if (is_settled_ || !may || (search_ && to_seconds(imu.time - search_->gyro.start()) > kLongestSearchS))
    return search_.reset();
  if (!search_) search_.emplace(camera_.lens);
  search_->gyro.add(imu);
}

const Frame* CameraFinder::add(const Frame& frame) {
  if (search_ && frame.width_px == camera_.lens.width_px && frame.height_px == camera_.lens.height_px) {
    std::vector<ImageTurn>& turns = search_->turns;
    const std::optional<ImageTurn> turn = search_->meter.add(frame);
    if (turn) turns.push_back(*turn);
    if (turn && turns.size() % kTurnsToConfirm == 0 && !match_.valid()) {
      is_full_match_ = turns.size() >= kTurnsToFind;
      match_ = std::async(std::launch::async, [turns, gyro = search_->gyro, camera = camera_] {
        return match_camera(turns, gyro, camera);
      });
      if (turns.size() >= 2 * kTurnsToFind) search_.reset();
    }
  }
  if (is_unknown_) return nullptr;
  if (!is_mirrored_) return &frame;
  flipped_ = frame;
  mirror(flipped_);
  return &flipped_;
}

std::vector<std::string> CameraFinder::take_news() {
  if (!match_.valid() || match_.wait_for(Time::zero()) != std::future_status::ready) return {};
  const std::optional<ClockMatch> match = match_.get();
  if (!match || !match->camera) return {};
  is_settled_ = is_full_match_ || (!is_unknown_ && !contradicts(*match->camera, camera_));
  if (!is_settled_) return {};
  is_mirrored_ = match->camera->is_mirrored;
  return take_found_camera(*match->camera, std::exchange(is_unknown_, false), camera_);
}

}  // namespace godwit
