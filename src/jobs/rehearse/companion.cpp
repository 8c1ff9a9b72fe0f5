#include "jobs/rehearse/companion.hpp"

#include <algorithm>
#include <thread>

#include "mavlink/feed/position_messages.hpp"
#include "simulation/aircraft/aircraft.hpp"

namespace godwit {

class Companion::Cable final : public Link {
 public:
  explicit Cable(Companion& owner) : owner_(owner) {}

  std::vector<Chunk> receive(Time /*patience*/) override { return std::exchange(owner_.inbox_, {}); }
  void send(std::span<const std::uint8_t> bytes) override { owner_.port_.write(bytes); }
  [[nodiscard]] Time now() const override { return owner_.now_; }

 private:
  Companion& owner_;
};

class Companion::ReceiverCable final : public Link {
 public:
  explicit ReceiverCable(const SerialPort& port) : port_(port) {}

  std::vector<Chunk> receive(Time /*patience*/) override { return {{.bytes = port_.read()}}; }
  void send(std::span<const std::uint8_t> bytes) override { port_.write(bytes); }

 private:
  const SerialPort& port_;
};

class Companion::Camera final : public LiveCamera {
 public:
  explicit Camera(std::deque<Frame>& frames) : frames_(frames) {}

  std::optional<Frame> take(Time until, const AutopilotLink& clocks) override {
    if (frames_.empty() || clocks.time_at(frames_.front().time) > until) return std::nullopt;
    Frame frame = std::move(frames_.front());
    frames_.pop_front();
    frame.time = clocks.time_at(frame.time);
    return frame;
  }
  [[nodiscard]] std::uint64_t lost() const override { return 0; }
  [[nodiscard]] std::string trouble() const override { return ""; }

 private:
  std::deque<Frame>& frames_;
};

Companion::Companion(const RehearsalOptions& options, const Config& config, const Sitl& sitl, Time unix_start,
                     LiveRun::Say say)
    : options_(options),
      config_(config),
      port_(sitl.companion()),
      receiver_port_(sitl.second_receiver()),
      unix_start_(unix_start),
      say_(std::move(say)),
      tlog_(options.out / "companion.tlog") {
  if (options.outside) outside_ = open_link(*options.outside);
  if (!options.outside_images.empty() && config.camera)
    outside_frames_.emplace(options.outside_images, config.camera->lens);
}

void Companion::power(bool is_on) {
  if (!is_on) live_.reset();
  if (!is_on || live_ || !options_.runs_live) return;
  LiveOptions live{.link = {.rc_channel = options_.attack == Attack::kTest ? kRehearsalRcChannel : 0},
                   .config = config_,
                   .feed = options_.feed,
                   .recording = options_.records ? options_.out / "flight" : "",
                   .carried = options_.out / "carried"};
  const bool is_receiver = options_.feed && options_.feed->message == PositionMessage::kUblox;
  live_.emplace(std::move(live), say_, std::make_unique<Camera>(frames_), std::make_unique<Cable>(*this),
                is_receiver ? std::make_unique<ReceiverCable>(receiver_port_) : nullptr);
}

void Companion::step(Time now, const std::optional<ImageSample>& frame) {
  now_ = now;
  std::vector<std::uint8_t> bytes = port_.read();
  log(bytes);
  if (outside_) {
    if (!bytes.empty()) outside_->send(bytes);
    serve(frame);
    const Time due = now + host_start_.value_or(host_now() - now);
    host_start_ = due - now;
    do {
      for (const Chunk& chunk : outside_->receive(std::max(Time{}, due - host_now()))) {
        outside_->answer(chunk.sender);
        port_.write(chunk.bytes);
      }
    } while (host_now() < due);
  }
  if (!live_) return;
  if (!bytes.empty()) inbox_.push_back({.arrival = now, .bytes = std::move(bytes)});
  if (frame && frames_.size() < 16) {
    Frame& kept = frames_.emplace_back(Frame{frame->time, frame->width_px, frame->height_px});
    kept.pixels.reserve(static_cast<std::size_t>(kept.width_px) * kept.height_px);
    for (std::ptrdiff_t row = 0; row < frame->height_px; ++row) {
      const std::uint8_t* first = frame->pixels + row * frame->stride_bytes;
      kept.pixels.insert(kept.pixels.end(), first, first + frame->width_px);
    }
  }
  live_->step(Time{});
  while (live_->is_recorder_behind()) std::this_thread::sleep_for(std::chrono::milliseconds(10));
}

// Near the ground none is rendered, and a stream that stalls would be hung up on.
void Companion::serve(const std::optional<ImageSample>& frame) {
  if (!outside_frames_ || !config_.camera) return;
  if (frame) outside_frames_->send(*frame, last_served_ = std::max(frame->time, last_served_ + kSensorStep));
  if (now_ - last_served_ < std::chrono::seconds(1)) return;
  const Lens& lens = config_.camera->lens;
  const std::vector<std::uint8_t> row(lens.width_px, 128);
  outside_frames_->send({now_, row.data(), lens.width_px, lens.height_px, 0}, last_served_ = now_);
}

// Each message follows its Unix time in microseconds, most significant byte first. No byte is lost on this cable.
void Companion::log(std::span<const std::uint8_t> bytes) {
  unlogged_.insert(unlogged_.end(), bytes.begin(), bytes.end());
  auto next = unlogged_.begin();
  const auto is_start = [](std::uint8_t byte) { return byte == MAVLINK_STX || byte == MAVLINK_STX_MAVLINK1; };
  while (unlogged_.end() - (next = std::find_if(next, unlogged_.end(), is_start)) > 2) {
    const int signature = (next[2] & MAVLINK_IFLAG_SIGNED) != 0 ? MAVLINK_SIGNATURE_BLOCK_LEN : 0;
    const int length = next[1] + (*next == MAVLINK_STX ? MAVLINK_NUM_NON_PAYLOAD_BYTES + signature : 8);
    if (unlogged_.end() - next < length) break;
    std::string record;
    for (int shift = 56; shift >= 0; shift -= 8)
      record += static_cast<char>(microseconds_of(unix_start_ + now_) >> shift);
    tlog_.write(record.append(next, next + length));
    next += length;
  }
  unlogged_.erase(unlogged_.begin(), next);
}

std::optional<Estimate> Companion::estimate() const {
  std::optional<Estimate> estimate = live_ ? live_->estimate() : std::nullopt;
  if (!estimate || !live_) return std::nullopt;
  const double age_s = to_seconds(live_->autopilot().time_at(now_) - estimate->time);
  estimate->position = LocalEarth(estimate->position).moved(age_s * estimate->velocity_n);
  return estimate;
}

std::string Companion::finish() {
  tlog_.flush();
  return live_ ? live_->finish().summary_json : "null";
}

}  // namespace godwit
