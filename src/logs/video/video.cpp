// Which frames a video has, and when each was taken.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "files/input_error.hpp"
#include "logs/video/demuxer.hpp"
#include "logs/video/video_parts.hpp"
#include "logs/video/video_stamps.hpp"
#include "logs/video/video_stream.hpp"

namespace godwit {
namespace {

/// What a part's container says of its times.
struct PartClock {
  AVRational tick_s{1, 1};
  bool is_raw = false;
  std::optional<double> created_s;
};

PartClock index_part(VideoPart& part) {
  Demuxer demuxer(part.file);
  while (const AVPacket* packet = demuxer.next()) {
    const std::int64_t tick = tick_of(*packet);
    if (!(std::abs(static_cast<double>(tick)) < 4e18) || (packet->flags & AV_PKT_FLAG_DISCARD) != 0) continue;
    part.ticks.push_back(tick);
    if ((packet->flags & AV_PKT_FLAG_KEY) != 0) part.key_ticks.push_back(tick);
  }
  std::ranges::sort(part.ticks);
  std::ranges::sort(part.key_ticks);
  part.ticks.erase(std::unique(part.ticks.begin(), part.ticks.end()), part.ticks.end());
  if (part.ticks.empty()) throw InputError(part.file, "holds no frames with times; copy the video again");
  const AVCodecParameters& codec = *demuxer.stream().codecpar;
  part.is_jpeg = codec.codec_id == AV_CODEC_ID_MJPEG &&
                 (codec.field_order == AV_FIELD_UNKNOWN || codec.field_order == AV_FIELD_PROGRESSIVE);
  return {demuxer.stream().time_base, demuxer.is_raw(), demuxer.created_s()};
}

Time time_of_ticks(const VideoPart& part, const PartClock& clock, std::int64_t ticks) {
  const Time time(av_rescale_q(ticks, clock.tick_s, {1, 1'000'000'000}));
  if (!TimeSpan{-kLatestStamp / 2, kLatestStamp / 2}.contains(time))
    throw InputError(part.file, "has impossible times; copy it again");
  return time;
}

/// From its first frame until the next after its last is due.
Time length_of(const VideoPart& part, const PartClock& clock) {
  const Time span = time_of_ticks(part, clock, part.ticks.back() - part.ticks.front());
  return span + span / static_cast<std::int64_t>(std::max<std::size_t>(part.ticks.size() - 1, 1));
}

class Video : public Footage {
 public:
  Video(const std::filesystem::path& path, const VideoTiming& timing) : origin_(path) {
    for (const std::filesystem::path& file : video_parts(path, notes_)) {
      clocks_.push_back(index_part(parts_.emplace_back(VideoPart{file})));
    }
    const bool is_raw = std::ranges::any_of(clocks_, &PartClock::is_raw);
    if (timing.rate_hz) {
      stamp_evenly(*timing.rate_hz);
    } else if (const auto files = timing.stamps.empty() ? stamp_files() : std::vector{timing.stamps}; !files.empty()) {
      stamp_from(files);
    } else if (!is_raw) {
      stamp_from_containers();
    } else {
      const std::optional<double> rate_hz = stated_rate_hz(parts_.front().file);
      lacks_rate_ = !rate_hz;
      if (lacks_rate_ && !timing.may_lack_rate) {
        throw InputError(path,
                         "does not say how fast its frames came; put their times beside it as NAME.pts or NAME.csv");
      }
      stamp_evenly(rate_hz.value_or(kAssumedFrameRateHz));
    }
  }

  [[nodiscard]] std::string origin() const override { return origin_.string(); }
  [[nodiscard]] bool has_own_clock() const override { return has_own_clock_; }
  [[nodiscard]] bool lacks_rate() const override { return lacks_rate_; }
  [[nodiscard]] Notes notes() const override { return notes_; }
  void for_each_stamp(const std::function<void(Time)>& visit) const override {
    for (const VideoPart& part : parts_) std::ranges::for_each(part.stamps, visit);
  }
  [[nodiscard]] std::unique_ptr<FrameStream> read(Notes& notes) const override {
    return read_video_parts(parts_, notes);
  }

 private:
  [[nodiscard]] std::vector<std::filesystem::path> stamp_files() const {
    std::vector<std::filesystem::path> files;
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      const std::filesystem::path file = stamps_beside(parts_[i].file, clocks_[i].is_raw);
      if (!file.empty() && std::ranges::find(files, file) == files.end()) files.push_back(file);
    }
    return files;
  }

  void stamp_evenly(double rate_hz) {
    std::size_t number = 0;
    for (VideoPart& part : parts_) {
      while (part.stamps.size() < part.ticks.size())
        part.stamps.push_back(from_seconds(static_cast<double>(number++) / rate_hz));
    }
  }

  void stamp_from(const std::vector<std::filesystem::path>& files) {
    VideoStamps stamps;
    for (const std::filesystem::path& file : files) read_video_stamps(file, stamps);
    origin_ = files.front();
    has_own_clock_ = stamps.are_timecodes;
    std::size_t frames = 0;
    for (VideoPart& part : parts_) {
      const auto at = [&](std::size_t number) { return stamps.times.begin() + std::min(number, stamps.times.size()); };
      part.stamps.assign(at(frames), at(frames + part.ticks.size()));
      frames += part.ticks.size();
    }
    if (stamps.times.size() == frames) return;
    // A recorder that loses its power leaves a buffer of either file unwritten.
    constexpr std::size_t kMostUnwritten = 600;
    const std::size_t fewer = std::min(frames, stamps.times.size());
    const std::size_t surplus = std::max(frames, stamps.times.size()) - fewer;
    const std::string counts = fmt::format("has {} stamps for the video's {} frames", stamps.times.size(), frames);
    if (!stamps.are_timecodes || surplus > std::min(kMostUnwritten, fewer / 2)) {
      throw InputError(origin_, counts + "; give one a frame, or move the file away to use the video's own times");
    }
    notes_.warn(fmt::format("{}: {}, as when recording is cut off; the first {} are used", origin(), counts, fewer));
  }

  void stamp_from_containers() {
    Time start{};
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      VideoPart& part = parts_[i];
      if (i > 0) start += step_to(i);
      if (start > kLatestStamp / 2) throw InputError(part.file, "has impossible times; copy it again");
      for (const std::int64_t tick : part.ticks)
        part.stamps.push_back(start + time_of_ticks(part, clocks_[i], tick - part.ticks.front()));
    }
  }

  /// From the first frame of the part before.
  [[nodiscard]] Time step_to(std::size_t i) const {
    const auto tick_time = [&](std::size_t part, std::int64_t tick) {
      return time_of_ticks(parts_[part], clocks_[part], tick);
    };
    const Time first = tick_time(i, parts_[i].ticks.front());
    const bool ticks_run_on = first > tick_time(i - 1, parts_[i - 1].ticks.back());
    if (ticks_run_on) return first - tick_time(i - 1, parts_[i - 1].ticks.front());

    const Time length = length_of(parts_[i - 1], clocks_[i - 1]);
    if (!clocks_[i].created_s || !clocks_[i - 1].created_s) return length;
    // Cameras date a part by its start, by its end, or by the start of the whole. Some count in steps of 2 s.
    constexpr double kSlackS = 4;
    const double apart_s = *clocks_[i].created_s - *clocks_[i - 1].created_s;
    for (const Time expected : {length, length_of(parts_[i], clocks_[i]), Time{}}) {
      if (std::abs(apart_s - to_seconds(expected)) <= kSlackS) return length;
    }
    throw InputError(parts_[i].file,
                     fmt::format("is dated {:.0f} s after {}, which lasts {:.0f} s, so it is another recording; give "
                                 "--images one file or a folder of one video's parts, or join them with --frame-rate",
                                 apart_s, parts_[i - 1].file.filename().string(), to_seconds(length)));
  }

  std::filesystem::path origin_;
  Notes notes_;
  std::vector<VideoPart> parts_;
  std::vector<PartClock> clocks_;
  bool has_own_clock_ = true;
  bool lacks_rate_ = false;
};

}  // namespace

std::unique_ptr<Footage> open_video(const std::filesystem::path& path, const VideoTiming& timing) {
  return std::make_unique<Video>(path, timing);
}

}  // namespace godwit
