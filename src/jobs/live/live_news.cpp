#include <fmt/format.h>

#include "core/geometry/so3.hpp"
#include "jobs/live/live.hpp"

// What a live run tells the pilot, the log and its caller.
namespace godwit {

void LiveRun::say(const std::string& line) {
  say_(line);
  if (recorder_) recorder_->add(now_, "log", line);
}

void LiveRun::tell_pilot() {
  using enum PilotMessages::Topic;
  const bool is_refusing = feed_ && feed_->is_refusing() && !switch_.is_off();
  pilot_.show(estimate_, gate_.gnss(), is_refusing ? "harmful set-up: godwit check" : hold());
  pilot_.tell(kVision, vision_.state(), vision_.is_failing());
  const std::string complaint(feed_ && hold().empty() ? feed_->heeding().complaint() : "");
  pilot_.tell(kAutopilot, complaint.empty() ? "" : "the autopilot is " + complaint, true);
  pilot_.tell(kSwitch, switch_.refusal().empty() ? "" : "no test: " + std::string(switch_.refusal()), true);
}

std::string LiveRun::recording_failure() const { return recorder_ ? recorder_->failure() : recording_refusal_; }

std::string LiveRun::hold() const {
  if (!autopilot_.trouble().empty()) return "no IMU samples come";
  if (switch_.is_off()) return "switched off by the pilot";
  if (feed_ && feed_->is_refusing()) return feed_->objection();
  if (!gate_.objection().empty()) return std::string(gate_.objection());
  return feed_ ? feed_->objection() : "";
}

void LiveRun::tell_if_new(const std::string& topic, const std::string& state) {
  if (std::exchange(told_[topic], state) != state && !state.empty()) say(topic + ": " + state);
}

void LiveRun::tell_news() {
  tell_if_new("Link", autopilot_.trouble().empty() ? "up" : autopilot_.trouble());
  if (autopilot_.is_surveyed()) tell_if_new("Autopilot", autopilot_.set_up().firmware_text());
  if (!feed_) {
    tell_if_new("Sending", "off; --send turns it on");
  } else {
    tell_if_new("Sending",
                hold().empty() ? fmt::format("on, as {}", to_string(feed_->message())) : "held, as " + hold());
    std::string findings;
    for (const SetUpFinding& finding : feed_->findings())
      findings += (findings.empty() ? "" : " ") + finding.text + ".";
    const bool is_own_doing = gnss_switch_ && gnss_switch_->owed();
    if (autopilot_.is_surveyed() && !is_own_doing) tell_if_new("warning: the autopilot's set-up", findings);
    tell_if_new("warning: the autopilot", std::string(feed_->heeding().complaint()));
  }
  if (const std::uint32_t reboots = autopilot_.counts().reboots; reboots > 0)
    tell_if_new("Reboots of the autopilot", std::to_string(reboots));
  if (estimate_) tell_if_new("Aiding", std::string(to_string(estimate_->aiding)));
  if (frames_) {
    const std::string trouble = frames_->camera().trouble();
    tell_if_new("Camera", trouble.empty() ? std::string(to_string(navigator_.health().camera.state)) : trouble);
  }
  tell_if_new("Vision", vision_.state());
  if (autopilot_.decoder().airspeed_source() == AirspeedSource::kDisplay)
    tell_if_new("Airspeed", "from VFR_HUD, which is only a guess if the aircraft has no pitot tube");
  tell_if_new("Recording has stopped", recording_failure());
  if (!position_lines_.is_due(autopilot_.host_time())) return;
  if (!estimate_) {
    if (navigator_.rough_estimate()) say_("Seeking the position on the map");
    return tell_warnings();
  }
  say_(fmt::format("At {:.6f}, {:.6f}, {:.0f} m{}", degrees(estimate_->position.lat_rad),
                   degrees(estimate_->position.lon_rad), estimate_->position.alt_m,
                   estimate_->radius95_m ? fmt::format(", within {:.0f} m", *estimate_->radius95_m) : ""));
  tell_warnings();
}

void LiveRun::tell_warnings() {
  // Each once, though the figures in its text may move.
  for (const Diagnosis& found : navigator_.diagnoses()) {
    std::string wording = found.text;
    std::erase_if(wording, [](char letter) { return letter >= '-' && letter <= '9'; });
    if (warned_.insert(wording).second) say("warning: " + found.text);
  }
  if (carrier_) tell_if_new("The calibration is not being saved", carrier_->failure());
  if (bookmarks_) tell_if_new("A restart in the air cannot go on", bookmarks_->refusal());
  if (trail_saver_) tell_if_new("Trail", trail_saver_->news());
}

std::string LiveRun::summary_json() const {
  const Health health = navigator_.health();
  const LinkCounts link = autopilot_.counts();
  const FrameIntake::LeftOut left_out = frames_ ? frames_->left_out() : FrameIntake::LeftOut{};
  return fmt::format(
      R"({{"version": 1, "system": "{}", "positions_sent": {}, "not_recorded": {},
 "received": {{"imu": {}, "mag": {}, "baro": {}, "airspeed": {}, "gnss": {}, "camera": {}}},
 "frames_left_out": {{"overload": {}, "too_late": {}, "surplus": {}, "lost": {}}},
 "link": {{"messages": {}, "foreign_messages": {}, "unread_bytes": {}, "bad_signatures": {},
          "misplaced_imu_samples": {}, "echoed_fixes": {}, "reboots": {}}},
 "latency_ms": {{"median": {:.1f}, "p99": {:.1f}, "max": {:.1f}}}}}
)",
      to_string(navigator_.system()), feed_ ? feed_->positions_sent() : 0, recorder_ ? recorder_->left_out() : 0,
      health.imu.received, health.mag.received, health.baro.received, health.airspeed.received, health.gnss.received,
      health.camera.received, left_out.overload, left_out.too_late, left_out.surplus,
      frames_ ? frames_->camera().lost() : 0, link.messages, link.foreign_messages, link.unread_bytes,
      link.bad_signatures, link.misplaced_imu_samples, link.echoed_fixes, link.reboots, latency_.quantile_ms(0.5),
      latency_.quantile_ms(0.99), latency_.quantile_ms(1));
}

}  // namespace godwit
