#include "jobs/live/live.hpp"

#include <fmt/format.h>

#include <map>

#include "core/geometry/so3.hpp"
#include "godwit/navigator.hpp"
#include "jobs/live/carried_calibration.hpp"
#include "jobs/live/latency.hpp"
#include "jobs/live/recorder.hpp"
#include "jobs/live/send_gate.hpp"
#include "mavlink/autopilot_link.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

// Once IMU samples have waited this long, frames make way for them.
constexpr Time kOverloadWait = 80ms;
// A faster camera costs time and adds nothing. This lets 10 Hz through, jitter and all.
constexpr Time kShortestFrameStep = 75ms;
constexpr Time kOldestFrame = 1900ms;
// Nothing is known of how the camera moved in a longer gap of the IMU.
constexpr Time kLongestBridgedGap = 500ms;

constexpr std::string_view kPx4OdometryHazard =
    "--send odometry can bring a PX4 aircraft down: in simulation, PX4 descended to the ground soon after GNSS was "
    "lost. With PX4, leave out --send or give global-position, and set EKF2_EV_CTRL to 0.";

std::unique_ptr<LiveCamera> open_camera(const LiveOptions& options) {
  if (options.images.empty() || !options.config.camera) return nullptr;
  const Lens& lens = options.config.camera->lens;
  return is_camera_stream(options.images) ? open_camera_stream(options.images, options.camera_clock, lens)
                                          : open_camera_files(options.images, lens);
}

class LiveRun {
 public:
  LiveRun(const LiveOptions& options, const std::function<void(const std::string&)>& say)
      : options_(options),
        say_(say),
        navigator_(options.config),
        gate_(options.max_radius_m),
        camera_(open_camera(options)),
        autopilot_(options.link) {
    if (!options.recording.empty()) recorder_.emplace(options.recording, options.config);
    if (!options.carried_calibration.empty()) carrier_.emplace(options.carried_calibration);
    say(recorder_ ? "Recording to " + recorder_->folder().string() : "Not recording; --record turns that on");
    if (sends_odometry()) say(fmt::format("warning: {}", kPx4OdometryHazard));
  }

  /// False once the autopilot has been silent for as long as the options allow.
  bool step() {
    autopilot_.poll(50ms, [&](const Instant& instant) { navigate(instant); });
    if (status_checks_.is_due(host_now())) tell_news();
    return autopilot_.silence().value_or(0s) < options_.stop_after_silence.value_or(Time::max());
  }

  LiveOutcome finish() {
    if (recorder_) recorder_->finish();
    if (carrier_) carrier_->finish();
    tell_warnings();
    return {summary_json(), recorder_ ? recorder_->failure() : ""};
  }

 private:
  // In the order in which a recording is read, so that it replays to the same estimate.
  void navigate(const Instant& instant) {
    if (instant.mag) navigator_.push(*instant.mag);
    if (instant.baro) navigator_.push(*instant.baro);
    if (instant.airspeed) navigator_.push(*instant.airspeed);
    if (instant.gnss) navigator_.push(*instant.gnss);
    navigator_.push(instant.imu);

    const Time time = instant.imu.time;
    if (time - std::exchange(last_imu_time_, time) > kLongestBridgedGap) imu_resumed_ = time;
    estimate_ = navigator_.estimate();
    const Time age = autopilot_.time_at(host_now()) - (estimate_ ? estimate_->time : time);
    const std::optional<PositionReport> report = gate_.pass(estimate_, navigator_.health().imu.state, age);
    if (report && autopilot_.can_report()) autopilot_.report(*report);
    latency_.add(host_now() - instant.host_arrival);
    last_imu_arrival_ = instant.host_arrival;

    if (carrier_ && estimate_ && calibration_offers_.is_due(time)) carrier_->offer(navigator_, *estimate_);
    if (recorder_) recorder_->add(instant);
    if (recorder_ && estimate_ && estimate_->time == time && rows_.is_due(time)) recorder_->add(*estimate_);
    if (camera_) offer_frame(instant);
  }

  void offer_frame(const Instant& instant) {
    const Time now = instant.imu.time;
    const Time early = from_seconds(options_.config.camera ? std::max(0.0, -options_.config.camera->delay_s) : 0);
    std::optional<Frame> frame = camera_->take(now - early, autopilot_);
    if (!frame) return;
    if (now - frame->time > kOldestFrame || frame->time < imu_resumed_) {
      ++frames_too_late_;
    } else if (last_frame_time_ && frame->time - *last_frame_time_ < kShortestFrameStep) {
      ++frames_surplus_;
    } else if (host_now() - instant.host_arrival > kOverloadWait) {
      ++frames_dropped_;
    } else {
      navigator_.push(frame->sample());
      last_frame_time_ = frame->time;
      frame->arrival = now;
      if (recorder_) recorder_->add(std::move(*frame));
    }
  }

  [[nodiscard]] bool sends_odometry() const { return options_.link.position_message == PositionMessage::kOdometry; }

  [[nodiscard]] std::string link_state() const {
    const LinkCounts counts = autopilot_.counts();
    const std::optional<Time> silence = autopilot_.silence();
    if (silence && *silence < 2s) {
      return host_now() - last_imu_arrival_ < 2s ? "up" : "up, but with no IMU samples; check the link's speed";
    }
    if (silence) return "lost";
    if (counts.bad_signatures > 0) return "messages come, but are not signed with this key";
    if (counts.foreign_messages > 0) return "only other systems are heard; check --autopilot-id";
    return counts.unread_bytes > 0 ? "bytes come, but are not MAVLink; check the baud rate"
                                   : "waiting for the autopilot";
  }

  [[nodiscard]] std::string sending_state() const {
    if (!options_.link.position_message) return "off; --send turns it on";
    if (host_now() - last_imu_arrival_ > 1s) return "held, as no IMU samples come";
    if (!gate_.objection().empty()) return fmt::format("held, as {}", gate_.objection());
    return autopilot_.can_report() ? "on" : "held, as the autopilot has not given its origin";
  }

  void tell_if_new(const std::string& topic, const std::string& state) {
    if (std::exchange(told_[topic], state) != state && !state.empty()) say_(topic + ": " + state);
  }

  void tell_news() {
    tell_if_new("Link", link_state());
    if (sends_odometry() && autopilot_.firmware() == Firmware::kPx4)
      tell_if_new("warning: this autopilot is PX4", std::string(kPx4OdometryHazard));
    tell_if_new("Sending", sending_state());
    if (const std::uint32_t reboots = autopilot_.counts().reboots; reboots > 0)
      tell_if_new("Reboots of the autopilot", std::to_string(reboots));
    if (estimate_) tell_if_new("Aiding", std::string(to_string(estimate_->aiding)));
    if (camera_) {
      const std::string trouble = camera_->trouble();
      tell_if_new("Camera", trouble.empty() ? std::string(to_string(navigator_.health().camera.state)) : trouble);
    }
    if (autopilot_.airspeed_source() == AirspeedSource::kDisplay)
      tell_if_new("Airspeed", "from VFR_HUD, which is only a guess if the aircraft has no pitot tube");
    if (recorder_) tell_if_new("Recording has stopped", recorder_->failure());
    if (!estimate_ || !position_lines_.is_due(host_now())) return;
    say_(fmt::format("At {:.6f}, {:.6f}, {:.0f} m{}", degrees(estimate_->position.lat_rad),
                     degrees(estimate_->position.lon_rad), estimate_->position.alt_m,
                     estimate_->radius95_m ? fmt::format(", within {:.0f} m", *estimate_->radius95_m) : ""));
    tell_warnings();
  }

  void tell_warnings() {
    tell_if_new("warning", fmt::to_string(fmt::join(navigator_.warnings(), " ")));
    if (carrier_) tell_if_new("The calibration was not saved", carrier_->failure());
  }

  [[nodiscard]] std::string summary_json() const {
    const Health health = navigator_.health();
    const LinkCounts link = autopilot_.counts();
    return fmt::format(
        R"({{"version": 1, "system": "{}", "positions_sent": {}, "not_recorded": {},
 "received": {{"imu": {}, "mag": {}, "baro": {}, "airspeed": {}, "gnss": {}, "camera": {}}},
 "frames_left_out": {{"overload": {}, "too_late": {}, "surplus": {}, "lost": {}}},
 "link": {{"messages": {}, "foreign_messages": {}, "unread_bytes": {}, "bad_signatures": {},
          "misplaced_imu_samples": {}, "echoed_fixes": {}, "reboots": {}}},
 "latency_ms": {{"median": {:.1f}, "p99": {:.1f}, "max": {:.1f}}}}}
)",
        to_string(navigator_.system()), link.positions_sent, recorder_ ? recorder_->left_out() : 0, health.imu.received,
        health.mag.received, health.baro.received, health.airspeed.received, health.gnss.received,
        health.camera.received, frames_dropped_, frames_too_late_, frames_surplus_, camera_ ? camera_->lost() : 0,
        link.messages, link.foreign_messages, link.unread_bytes, link.bad_signatures, link.misplaced_imu_samples,
        link.echoed_fixes, link.reboots, latency_.quantile_ms(0.5), latency_.quantile_ms(0.99),
        latency_.quantile_ms(1));
  }

  const LiveOptions& options_;
  const std::function<void(const std::string&)>& say_;
  Navigator navigator_;
  SendGate gate_;
  std::unique_ptr<LiveCamera> camera_;
  AutopilotLink autopilot_;
  std::optional<FlightRecorder> recorder_;
  std::optional<CalibrationCarrier> carrier_;
  std::optional<Estimate> estimate_;
  Time last_imu_arrival_{};
  Time last_imu_time_{};
  Time imu_resumed_{};
  std::optional<Time> last_frame_time_;
  std::uint64_t frames_dropped_ = 0;
  std::uint64_t frames_too_late_ = 0;
  std::uint64_t frames_surplus_ = 0;
  LatencyHistogram latency_;
  Ticker rows_{50ms};
  Ticker calibration_offers_{250ms};
  Ticker status_checks_{250ms};
  Ticker position_lines_{10s};
  std::map<std::string, std::string> told_;
};

}  // namespace

LiveOutcome fly_live(const LiveOptions& options, const std::function<bool()>& should_stop,
                     const std::function<void(const std::string&)>& say) {
  LiveRun run(options, say);
  while (!should_stop() && run.step()) {
  }
  return run.finish();
}

}  // namespace godwit
