#include "jobs/check/check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/check/camera_probe.hpp"
#include "jobs/live/camera/camera.hpp"
#include "jobs/live/send_gate.hpp"
#include "mavlink/autopilot_link.hpp"
#include "mavlink/feed/ublox.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

constexpr Time kLongestFirstWait = 5s;
constexpr Time kStreamsSettle = 4s;

class RateMeter {
 public:
  void add(Time time) {
    if (count_++ == 0) first_ = time;
    last_ = time;
  }
  [[nodiscard]] double hz() const { return last_ > first_ ? (count_ - 1) / to_seconds(last_ - first_) : 0; }

 private:
  int count_ = 0;
  Time first_{};
  Time last_{};
};

double middle_of(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

double in_ms(Time time) { return 1e3 * to_seconds(time); }

class PreFlight {
 public:
  explicit PreFlight(const CheckOptions& options) : options_(options), autopilot_(options.link) {
    if (!options.images.empty()) camera_.emplace(options.images, StampClock::kOwn, Lens{});
    if (!options.feed.receiver_port.empty()) receiver_ = open_receiver_port(options.feed.receiver_port);
  }

  CheckReport run() {
    const Time start = host_now();
    while (!autopilot_.silence() && host_now() - start < kLongestFirstWait) listen(false);
    const Time heard = host_now();
    while (autopilot_.silence() && host_now() - heard < kStreamsSettle) listen(false);
    for (const Time end = host_now() + options_.length; (autopilot_.silence() || camera_) && host_now() < end;)
      listen(true);
    autopilot_.take_leave();
    if (autopilot_.silence()) {
      judge_set_up();
      judge_heeding();
      judge_switch();
      judge_streams();
      judge_link();
    } else {
      find(Severity::kNeeded, fmt::format("No autopilot answers: {}", autopilot_.trouble()));
    }
    if (camera_) judge_camera(*camera_);
    std::ranges::stable_sort(report_.findings, std::greater(), &SetUpFinding::severity);
    return report_;
  }

 private:
  [[nodiscard]] PositionMessage message() const {
    return options_.feed.message.value_or(best_message(autopilot_.set_up()));
  }

  // Neither can move the autopilot: a receiver with no fix, and a position in a frame that ArduPilot denies.
  void probe() {
    const Time now = host_now();
    if (receiver_ && fixes_.is_due(now))
      receiver_->send(ublox_packets({.time_week_ms = static_cast<std::uint32_t>(now / 1ms % 604'800'000)}));
    if (message() == PositionMessage::kReset && autopilot_.set_up().firmware == Firmware::kArduPilot &&
        !autopilot_.feedback().reset_result && resets_.is_due(now)) {
      autopilot_.send_to_autopilot(
          mavlink_msg_command_int_encode_status,
          mavlink_command_int_t{.command = MAV_CMD_EXTERNAL_POSITION_ESTIMATE, .frame = MAV_FRAME_MISSION});
    }
  }

  void listen(bool is_measuring) {
    probe();
    autopilot_.poll(10ms, [&](const Instant& instant) {
      has_imu_ = true;
      delay_.add(instant.imu);
      if (!is_measuring) return;
      imu_.add(instant.imu.time);
      if (instant.mag) mag_.add(instant.imu.time);
      if (instant.baro) baro_.add(instant.imu.time);
      if (instant.airspeed) airspeed_.add(instant.imu.time);
      if (instant.gnss) gnss_.add(instant.imu.time);
    });
    std::optional<Frame> frame = camera_ ? camera_->take() : std::nullopt;
    if (!frame || !is_measuring) return;
    frames_.add(frame->time);
    size_ = fmt::format("{} by {}", frame->width_px, frame->height_px);
    waits_ms_.push_back(in_ms(host_now() - frame->time));
    if (sharpness_checks_.is_due(frame->time)) sharpnesses_.push_back(sharpness_of(*frame).value_or(0));
    frame->time = autopilot_.time_at(frame->time);
    if (has_imu_) delay_.add(*frame);
  }

  void measure(const std::string& name, const std::string& value) { report_.measures.emplace_back(name, value); }
  void find(Severity severity, const std::string& text) { report_.findings.push_back({severity, text}); }

  void judge_set_up() {
    const SetUp& set_up = autopilot_.set_up();
    const PositionMessage message = this->message();
    measure("Autopilot", set_up.firmware_text());
    measure("Message", std::string(to_string(message)));
    report_.findings = review(set_up, message);
    if (set_up.parameters.empty()) {
      find(Severity::kAdvice, "No parameter could be read; set them by hand, as docs/flying.md says");
    } else if (set_up.firmware == Firmware::kArduPilot && message == PositionMessage::kOdometry) {
      measure("By hand", "godwit.lua must be in APM/scripts, and a port that forwards nothing spares the radio");
    } else if (message != PositionMessage::kReset) {
      measure("By hand", "live needs --switch to take the autopilot off GNSS that is false");
    }
  }

  void judge_heeding() {
    const Feedback& told = autopilot_.feedback();
    const SetUp& set_up = autopilot_.set_up();
    const bool has_no_second = told.second_fix_type == GPS_FIX_TYPE_NO_GPS;
    if (message() == PositionMessage::kGpsInput && has_no_second && set_up.second_receiver_type() == 14) {
      find(Severity::kNeeded,
           "The autopilot is not listening for GPS_INPUT, which small boards lack; reboot it, or give --send ublox");
    } else if (message() == PositionMessage::kUblox && has_no_second) {
      find(Severity::kNeeded,
           "The autopilot is not listening on its second GPS port; check the wire from --receiver-port, and that "
           "port's SERIALn_PROTOCOL of 5");
    } else if (message() == PositionMessage::kReset && told.reset_result == MAV_RESULT_UNSUPPORTED) {
      find(Severity::kNeeded, "The autopilot is not listening for resets, which small boards lack; give --send ublox");
    }
    if (set_up.firmware == Firmware::kPx4)
      measure("Spoofing", autopilot_.decoder().has_receivers_verdict()
                              ? "the receiver's own flags come"
                              : "this build does not pass on the receiver's own flags");
  }

  void judge_switch() {
    const int channel = options_.link.rc_channel;
    if (channel == 0) return;
    const int pulse_us = autopilot_.feedback().rc_pulses_us[channel - 1];
    if (pulse_us == 0 || autopilot_.feedback().is_rc_lost)
      return find(Severity::kNeeded,
                  fmt::format("RC channel {} is not heard; switch the transmitter on, and give it a switch", channel));
    measure("Switch", fmt::format("channel {} at {} us", channel, pulse_us));
    if (autopilot_.set_up().firmware == Firmware::kArduPilot && message() == PositionMessage::kOdometry)
      measure("By hand", fmt::format("RC{}_OPTION must be 300, for godwit.lua to read the switch", channel));
  }

  void judge_streams() {
    const SensorDecoder& decoder = autopilot_.decoder();
    const double asked_hz = imu_rate_to_ask_hz(autopilot_.set_up());
    const bool is_px4 = autopilot_.set_up().firmware == Firmware::kPx4;
    const std::string remedy =
        is_px4 ? "raise the port's baud rate to 921600, and its MAV_n_RATE to 0, which is half of that"
               : "raise the port's baud rate to 921600, and SCHED_LOOP_RATE to 200";
    measure("IMU", fmt::format("{:.0f} Hz{}", imu_.hz(),
                               decoder.has_fine_imu() || !has_imu_ ? "" : ", in RAW_IMU's coarse counts"));
    if (imu_.hz() < kSlowestImuToSendHz) {
      find(Severity::kNeeded,
           fmt::format("The IMU comes at {:.0f} Hz, which is too slow to navigate on; {}", imu_.hz(), remedy));
    } else if (imu_.hz() < 0.7 * asked_hz) {
      find(Severity::kAdvice,
           fmt::format("The IMU comes at {:.0f} Hz, and {:.0f} were asked for; {}", imu_.hz(), asked_hz, remedy));
    }
    const auto judge = [&](const std::string& name, const RateMeter& rate, const char* advice) {
      measure(name, fmt::format("{:.0f} Hz", rate.hz()));
      if (rate.hz() < 0.9 && imu_.hz() >= kSlowestImuToSendHz)
        find(Severity::kAdvice, fmt::format("{}: no samples come; {}", name, advice));
    };
    judge("Compass", mag_, "fit one, or give each flight a turn under GNSS");
    judge("Barometer", baro_, "see that the autopilot has found it");
    judge("Airspeed", airspeed_, "without a pitot tube, navigation ends where the camera sees nothing");
    judge("GNSS", gnss_, "navigation starts from a fix, so wait for one");
    if (decoder.airspeed_source() == AirspeedSource::kDisplay)
      find(Severity::kAdvice,
           "Airspeed comes only in VFR_HUD, which may be the autopilot's own guess; fit a pitot tube");
  }

  void judge_link() {
    const LinkCounts counts = autopilot_.counts();
    measure("Link", fmt::format("{} messages, and {} bytes of junk", counts.messages, counts.unread_bytes));
    if (counts.unread_bytes > counts.messages / 2 + MAVLINK_MAX_PACKET_LEN)
      find(Severity::kAdvice, "The link loses bytes; shorten the cable, or lower the baud rate");
    if (!has_imu_) return;
    const Time now = host_now();
    const std::optional<Time> round_trip = autopilot_.quickest_round_trip();
    measure("Clock", fmt::format("{:+.3f} s from this computer's, {}", to_seconds(autopilot_.time_at(now) - now),
                                 round_trip ? fmt::format("to within {:.1f} ms", in_ms(*round_trip) / 2)
                                            : "less the link's delay"));
    if (round_trip > 50ms)
      find(Severity::kAdvice, "The link is slow to answer; connect the computer by a cable of its own");
  }

  void judge_camera(const CameraStream& camera) {
    if (frames_.hz() == 0) {
      const std::string trouble = camera.trouble();
      return find(Severity::kNeeded,
                  "The camera gives no frames" + (trouble.empty() ? "; start it first" : ": " + trouble));
    }
    const std::optional<Time> delay = delay_.delay();
    const double sharpness = middle_of(sharpnesses_);
    measure("Camera", fmt::format("{} at {:.1f} Hz, stamped {}", size_, frames_.hz(),
                                  camera.has_stamps() ? "by its sender" : "on arrival"));
    measure("Delay", fmt::format("{:.0f} ms from stamp to use; {}", middle_of(waits_ms_),
                                 delay ? fmt::format("{:.0f} ms from exposure to stamp", in_ms(*delay))
                                       : "rock the aircraft during the check to measure it from the exposure"));
    measure("Sharpness", fmt::format("{:.2f}", sharpness));
    if (frames_.hz() < 8) find(Severity::kAdvice, "The camera is slow; set it to 10 frames a second or more");
    if (!camera.has_stamps())
      find(Severity::kAdvice, "The frames have no stamps; send them in MPEG-TS, Matroska or RTP");
    if (delay && std::chrono::abs(*delay) > 100ms) {
      find(Severity::kAdvice,
           fmt::format("The frames' stamps are far off; put this in a --config file: camera: {{delay_s: {:.2f}}}",
                       to_seconds(*delay)));
    }
    if (middle_of(waits_ms_) > 1000)
      find(Severity::kNeeded, "The frames come over a second late; cut the sender's buffers");
    if (sharpness == 0) {
      find(Severity::kAdvice,
           "The picture shows nothing; take the cap off, and point the camera at something far away");
    } else if (sharpness < 0.15) {
      find(Severity::kAdvice, "The picture is blurred; point the camera at something far away, and focus it");
    }
  }

  const CheckOptions& options_;
  AutopilotLink autopilot_;
  std::optional<CameraStream> camera_;
  std::unique_ptr<Link> receiver_;
  Ticker fixes_{100ms};
  Ticker resets_{1s};
  bool has_imu_ = false;
  RateMeter imu_;
  RateMeter mag_;
  RateMeter baro_;
  RateMeter airspeed_;
  RateMeter gnss_;
  RateMeter frames_;
  DelayProbe delay_;
  Ticker sharpness_checks_{1s};
  std::vector<double> sharpnesses_;
  std::vector<double> waits_ms_;
  std::string size_;
  CheckReport report_;
};

}  // namespace

std::string CheckReport::text() const {
  std::string text;
  for (const auto& [name, value] : measures) text += fmt::format("{:10} {}\n", name, value);
  if (!findings.empty()) text += measures.empty() ? "To change:\n" : "\nTo change:\n";
  for (const SetUpFinding& finding : findings) {
    const char* weight = std::array{"advice", "needed", "harmful"}[static_cast<std::size_t>(finding.severity)];
    text += fmt::format("  {:8} {}.\n", weight, finding.text);
  }
  return text + (is_ready() ? "\nReady.\n" : "\nNot ready.\n");
}

CheckReport check_before_flight(const CheckOptions& options) { return PreFlight(options).run(); }

}  // namespace godwit
