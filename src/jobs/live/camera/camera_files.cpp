#include <fmt/format.h>

#include "files/input_error.hpp"
#include "jobs/live/camera/camera.hpp"
#include "logs/video/frame_queue.hpp"
#include "mavlink/autopilot_link.hpp"

namespace godwit {
namespace {

class CameraFiles final : public LiveCamera {
 public:
  CameraFiles(const std::filesystem::path& path, const Lens& lens) : footage_(open_footage(path)), frames_(*footage_) {
    const Frame* first = frames_.front();
    if (first == nullptr) throw InputError(path, "no frame can be read; restore the images");
    if (const std::string problem = size_mismatch(*first, lens); !problem.empty()) throw InputError(path, problem);
  }

  std::optional<Frame> take(Time until, const AutopilotLink& clocks) override {
    const Frame* next = frames_.front();
    if (next == nullptr) {
      trouble_ = "the frames have ended";
      return std::nullopt;
    }
    if (!offset_) offset_ = offset_for(next->time, until, clocks);
    trouble_ = offset_ ? "" : "the frames have Unix time, and the autopilot has sent no SYSTEM_TIME";
    if (!offset_ || next->time + *offset_ > until) return std::nullopt;
    Frame frame = *next;
    frames_.pop();
    frame.time += *offset_;
    return frame;
  }

  [[nodiscard]] std::uint64_t lost() const override { return 0; }
  [[nodiscard]] std::string trouble() const override { return trouble_; }

 private:
  [[nodiscard]] std::optional<Time> offset_for(Time first_stamp, Time now, const AutopilotLink& clocks) const {
    if (footage_->has_own_clock()) return now;
    return is_unix_time(first_stamp) ? clocks.from_unix(Time{}) : Time{};
  }

  std::unique_ptr<Footage> footage_;
  FrameQueue frames_;
  std::optional<Time> offset_;
  std::string trouble_;
};

}  // namespace

std::unique_ptr<LiveCamera> open_camera_files(const std::filesystem::path& path, const Lens& lens) {
  return std::make_unique<CameraFiles>(path, lens);
}

std::string size_mismatch(const Frame& frame, const Lens& lens) {
  if (frame.width_px == lens.width_px && frame.height_px == lens.height_px) return "";
  return fmt::format("the frames are {} by {} pixels, and the calibration is for {} by {}; change either",
                     frame.width_px, frame.height_px, lens.width_px, lens.height_px);
}

}  // namespace godwit
