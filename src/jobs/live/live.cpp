#include "jobs/live/live.hpp"

#include <fmt/format.h>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

LinkOptions link_options_of(const LiveOptions& options) {
  LinkOptions link = options.link;
  link.feeds_autopilot = options.feed.has_value();
  return link;
}

/// Also lays what was carried over the options' configuration.
std::optional<CalibrationCarrier> carrier_for(LiveOptions& options, const LiveRun::Say& say) {
  if (options.carried.empty()) return std::nullopt;
  CalibrationCarrier carrier(options.carried, options.config);
  for (const std::string& warning : take_carried_calibration(options.carried, options.config))
    say("warning: " + warning);
  return carrier;
}

}  // namespace

LiveRun::LiveRun(LiveOptions options, Say say, std::unique_ptr<LiveCamera> camera, std::unique_ptr<Link> link)
    : options_(std::move(options)),
      say_(std::move(say)),
      carrier_(carrier_for(options_, say_)),
      navigator_(options_.config),
      gate_(options_.max_radius_m),
      autopilot_(link_options_of(options_), std::move(link)) {
  if (camera && options_.config.camera) frames_.emplace(std::move(camera), options_.config.camera->delay_s);
  if (!options_.trail.empty()) trail_saver_.emplace(options_.trail);
  if (!options_.recording.empty()) recorder_.emplace(options_.recording, options_.config);
  if (carrier_) found_bookmark_ = bookmarks_.emplace(options_.carried).read();
  if (options_.feed) feed_.emplace(*options_.feed, autopilot_);
  if (options_.feed && options_.feed->may_switch)
    px4_switch_.emplace(autopilot_, found_bookmark_ ? found_bookmark_->owed_gps_control : std::nullopt);
  say_(recorder_ ? "Recording to " + recorder_->folder().string() : "Not recording; --record turns that on");
  tell_warnings();
}

void LiveRun::step(Time patience) {
  autopilot_.poll(patience, [&](const Instant& instant) {
    if (!has_settled_bookmark(instant)) return;
    navigate(instant);
    keep(instant);
  });
  if (status_checks_.is_due(autopilot_.host_time())) look_after();
}

LiveOutcome LiveRun::finish() {
  if (px4_switch_) px4_switch_->put_back();
  if (recorder_) recorder_->finish();
  if (carrier_) carrier_->finish();
  if (trail_saver_) trail_saver_->finish(navigator_);
  tell_warnings();
  return {summary_json(), recorder_ ? recorder_->failure() : ""};
}

// A run that starts in the air waits to hear that it is, and where the autopilot has got to.
bool LiveRun::has_settled_bookmark(const Instant& instant) {
  if (!found_bookmark_) return true;
  const Time stamp = autopilot_.to_autopilot(instant.imu.time);
  if (!first_imu_time_) first_imu_time_ = instant.imu.time;
  const bool has_heard_all = autopilot_.is_surveyed() && autopilot_.own_place() && autopilot_.unix_boot();
  const Time waited = instant.imu.time - *first_imu_time_;
  if (is_recent(*found_bookmark_, stamp)) {
    if (waited < (has_heard_all ? 1s : 4s)) return false;
    const auto resumed =
        carried_forward(*found_bookmark_, stamp + 500ms, autopilot_.own_place(), identity_of(autopilot_));
    if (resumed && autopilot_.is_armed()) {
      options_.config.resumption = resumed;
      navigator_ = Navigator(options_.config);
      if (recorder_) recorder_->add(*resumed);
      say_(fmt::format("Going on from the run that stopped {:.0f} s ago", to_seconds(stamp - found_bookmark_->stamp)));
    }
  }
  found_bookmark_.reset();
  return true;
}

// In the order in which a recording is read, so that it replays to the same estimate.
void LiveRun::navigate(const Instant& instant) {
  if (instant.mag) navigator_.push(*instant.mag);
  if (instant.baro) navigator_.push(*instant.baro);
  if (instant.airspeed) navigator_.push(*instant.airspeed);
  if (instant.gnss) navigator_.push(*instant.gnss);
  navigator_.push(instant.imu);

  const Time time = instant.imu.time;
  estimate_ = navigator_.estimate();
  const Time age = autopilot_.time_at(autopilot_.host_time()) - (estimate_ ? estimate_->time : time);
  const std::optional<PositionReport> report = gate_.pass(instant, estimate_, navigator_.health().imu.state, age);
  if (feed_) feed_->offer(time, report, gate_.gnss());
  latency_.add(autopilot_.host_time() - instant.host_arrival);
}

void LiveRun::keep(const Instant& instant) {
  const Time time = instant.imu.time;
  if (carrier_ && estimate_ && calibration_offers_.is_due(time)) carrier_->offer(navigator_, *estimate_);
  if (bookmarks_ && estimate_ && bookmark_saves_.is_due(time)) {
    Bookmark mark = bookmark_of(*estimate_, gate_.gnss(), autopilot_);
    if (px4_switch_) mark.owed_gps_control = px4_switch_->owed();
    autopilot_.is_armed() || mark.owed_gps_control ? bookmarks_->write(mark) : bookmarks_->remove();
  }
  if (recorder_) recorder_->add(instant);
  if (recorder_ && estimate_ && estimate_->time == time && rows_.is_due(time)) recorder_->add(*estimate_);
  std::optional<Frame> frame = frames_ ? frames_->take(instant, autopilot_) : std::nullopt;
  if (frame) navigator_.push(frame->sample());
  if (frame && recorder_) recorder_->add(std::move(*frame));
}

void LiveRun::look_after() {
  if (feed_) feed_->look_after();
  if (trail_saver_ && estimate_) trail_saver_->follow(navigator_, estimate_->phase);
  // With nothing to put in its place, false GNSS is the autopilot's own affair.
  if (px4_switch_ && feed_) px4_switch_->follow(gate_.gnss(), hold().empty() && feed_->is_taken());
  const bool is_refusing = feed_ && feed_->is_refusing();
  pilot_.show(estimate_, gate_.gnss(), is_refusing ? "harmful set-up, run godwit check" : hold());
  tell_news();
}

std::string LiveRun::hold() const {
  if (!autopilot_.trouble().empty()) return "no IMU samples come";
  if (feed_ && feed_->is_refusing()) return feed_->objection();
  if (!gate_.objection().empty()) return std::string(gate_.objection());
  return feed_ ? feed_->objection() : "";
}

void LiveRun::tell_if_new(const std::string& topic, const std::string& state) {
  if (std::exchange(told_[topic], state) != state && !state.empty()) say_(topic + ": " + state);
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
    const bool is_own_doing = px4_switch_ && px4_switch_->owed();
    if (autopilot_.is_surveyed() && !is_own_doing) tell_if_new("warning: the autopilot's set-up", findings);
  }
  if (const std::uint32_t reboots = autopilot_.counts().reboots; reboots > 0)
    tell_if_new("Reboots of the autopilot", std::to_string(reboots));
  if (estimate_) tell_if_new("Aiding", std::string(to_string(estimate_->aiding)));
  if (frames_) {
    const std::string trouble = frames_->camera().trouble();
    tell_if_new("Camera", trouble.empty() ? std::string(to_string(navigator_.health().camera.state)) : trouble);
  }
  if (autopilot_.decoder().airspeed_source() == AirspeedSource::kDisplay)
    tell_if_new("Airspeed", "from VFR_HUD, which is only a guess if the aircraft has no pitot tube");
  if (recorder_) tell_if_new("Recording has stopped", recorder_->failure());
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
    if (warned_.emplace(found.suspect, found.time).second) say_("warning: " + found.text);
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
