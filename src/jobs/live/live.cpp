#include "jobs/live/live.hpp"

#include <fmt/format.h>

#include "files/input_error.hpp"
#include "files/outputs.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

constexpr const char* kCarriedTrailFile = "trail.map";

LinkOptions link_options_of(const LiveOptions& options) {
  LinkOptions link = options.link;
  link.feeds_autopilot = options.feed.has_value();
  return link;
}

/// Also lays what was carried over the options' configuration.
std::optional<CalibrationCarrier> carrier_for(LiveOptions& options, const LiveRun::Say& say) {
  if (options.carried.empty()) return std::nullopt;
  CalibrationCarrier carrier(options.carried, options.config);
  const std::optional<CameraCalibration> given = options.config.camera;
  for (const std::string& warning : take_carried_calibration(options.carried, options.config))
    say("warning: " + warning);
  if (given && options.config.camera && given->R_b_c != options.config.camera->R_b_c) options.is_camera_unknown = false;
  return carrier;
}

}  // namespace

LiveRun::LiveRun(LiveOptions options, Say say, std::unique_ptr<LiveCamera> camera, std::unique_ptr<Link> link,
                 std::unique_ptr<Link> receiver)
    : options_(std::move(options)),
      say_(std::move(say)),
      carrier_(carrier_for(options_, say_)),
      navigator_(options_.config),
      gate_(options_.max_radius_m),
      autopilot_(link_options_of(options_), std::move(link)),
      pilot_(autopilot_,
             [this](const std::string& text) {
               if (recorder_) recorder_->add(now_, "pilot", text);
             }),
      switch_(options_.link.rc_channel) {
  if (options_.feed) feed_.emplace(*options_.feed, autopilot_, std::move(receiver));
  if (!options_.trail.empty()) {
    std::ignore = Outputs::of_file(options_.trail);  // a file that may not be written is refused now
    trail_saver_.emplace(options_.trail);
  }
  if (!options_.recording.empty()) start_recording();
  if (camera && options_.config.camera) {
    frames_.emplace(std::move(camera), options_.config.camera->delay_s, recorder_ && !options_.records_losslessly);
    finder_.emplace(*options_.config.camera, options_.is_camera_unknown);
  }
  if (carrier_) found_bookmark_ = bookmarks_.emplace(options_.carried).read();
  if (carrier_ && frames_ && !options_.config.map) trail_carrier_.emplace(options_.carried / kCarriedTrailFile);
  if (feed_) gnss_switch_.emplace(autopilot_, found_bookmark_ ? found_bookmark_->owed_gps_control : std::nullopt);
  if (options_.recording.empty()) say_("Not recording; --record turns that on");
  if (recorder_) say_("Recording to " + recorder_->folder().string());
  tell_warnings();
}

// A wrong path is the user's to mend now. A full disk must not keep the aircraft on the ground.
void LiveRun::start_recording() {
  constexpr std::uint64_t kFullBytes = 1'000'000;
  Shelf shelf(options_.recording, options_.most_recorded_bytes);
  if (!shelf.make_room(0) || shelf.free_bytes() < kFullBytes) {
    recording_refusal_ = options_.recording.string() + ": the disk is full";
    return;
  }
  try {
    recorder_.emplace(std::move(shelf), options_.config);
  } catch (const std::system_error& fault) {
    recording_refusal_ = fault.what();
  }
}

void LiveRun::step(Time patience) {
  autopilot_.poll(patience, [&](Instant instant) {
    now_ = instant.imu.time;
    if (!has_settled_bookmark(instant)) return;
    switch_.follow(now_, autopilot_.feedback(), gate_.test_hazard());
    if (instant.gnss) instant.gnss->is_withheld = switch_.is_testing();
    navigate(instant);
    keep(instant);
  });
  if (status_checks_.is_due(autopilot_.host_time())) look_after();
}

LiveOutcome LiveRun::finish() {
  // False fixes stay shut out if a later run can put that right.
  if (gnss_switch_) gnss_switch_->set(bookmarks_ && gate_.false_fix_offset_n() && must_keep_off_gnss());
  if (recorder_) recorder_->finish();
  if (carrier_) carrier_->finish();
  if (trail_saver_) trail_saver_->finish(navigator_);
  tell_warnings();
  return {summary_json(), recording_failure()};
}

// A run that starts in the air waits to hear that it is, and where the autopilot has got to.
bool LiveRun::has_settled_bookmark(const Instant& instant) {
  if (!found_bookmark_) return true;
  const Time stamp = autopilot_.to_autopilot(instant.imu.time);
  if (!first_imu_time_) first_imu_time_ = instant.imu.time;
  if (instant.gnss) first_fix_ = instant.gnss->position;
  const bool has_heard_all = autopilot_.is_surveyed() && autopilot_.own_place() && autopilot_.unix_boot();
  const Time waited = instant.imu.time - *first_imu_time_;
  if (is_recent(*found_bookmark_, stamp)) {
    if (waited < (has_heard_all ? 1s : 4s)) return false;
    const auto resumed =
        carried_forward(*found_bookmark_, stamp + 500ms, autopilot_.own_place(), identity_of(autopilot_), first_fix_);
    if (resumed && autopilot_.is_armed()) {
      resume(*resumed);
      say(fmt::format("Going on from the run that stopped {:.0f} s ago", to_seconds(stamp - found_bookmark_->stamp)));
    }
  }
  found_bookmark_.reset();
  return true;
}

void LiveRun::resume(const Resumption& resumption) {
  std::filesystem::path trail;
  if (std::error_code unreadable; trail_carrier_ && exists(options_.carried / kCarriedTrailFile, unreadable)) {
    try {
      options_.config.map = open_map_file(options_.carried / kCarriedTrailFile);
      trail = options_.carried / kCarriedTrailFile;
      trail_carrier_.reset();  // the new trail lacks the way out
    } catch (const InputError& fault) {
      say(fmt::format("warning: {}", fault.what()));
    }
  }
  options_.config.resumption = as_replayed(resumption);
  navigator_ = Navigator(options_.config);
  gate_.resume(resumption);
  if (recorder_) recorder_->add(resumption, trail);
}

// In the order in which a recording is read, so that it replays to the same estimate.
void LiveRun::navigate(const Instant& instant) {
  if (instant.mag) navigator_.push(*instant.mag);
  if (instant.baro) navigator_.push(*instant.baro);
  if (instant.airspeed) navigator_.push(*instant.airspeed);
  if (instant.gnss) navigator_.push(as_replayed(*instant.gnss));
  navigator_.push(instant.imu);

  const Time time = instant.imu.time;
  estimate_ = navigator_.estimate();
  const Time age = autopilot_.time_at(autopilot_.host_time()) - (estimate_ ? estimate_->time : time);
  const std::optional<PositionReport> report =
      gate_.pass(instant, estimate_, navigator_.health().imu.state, age, switch_.is_testing());
  // The last few positions tell the autopilot to go back to GNSS.
  if (!switch_.is_off()) in_the_loop_at_ = time;
  if (feed_ && time - in_the_loop_at_ < 1s)
    feed_->offer(time, report, switch_.is_off() ? GnssStanding::kHandedBack : gate_.gnss());
  latency_.add(autopilot_.host_time() - instant.host_arrival);
}

void LiveRun::keep(const Instant& instant) {
  const Time time = instant.imu.time;
  if (estimate_ && calibration_offers_.is_due(time)) {
    if (carrier_) carrier_->offer(navigator_, *estimate_);
    if (frames_ && navigator_.system() == System::kTight)
      vision_.follow(*estimate_, navigator_.health(), finder_ && finder_->is_unknown());
  }
  if (bookmarks_ && estimate_ && bookmark_saves_.is_due(time)) {
    Bookmark mark = bookmark_of(*estimate_, gate_.false_fix_offset_n(), autopilot_);
    if (gnss_switch_) mark.owed_gps_control = gnss_switch_->owed();
    autopilot_.is_armed() || mark.owed_gps_control ? bookmarks_->write(mark) : bookmarks_->remove();
  }
  if (recorder_) recorder_->add(instant);
  if (recorder_ && estimate_ && estimate_->time == time && rows_.is_due(time)) recorder_->add(*estimate_);
  if (const auto& place = autopilot_.own_place(); recorder_ && place && places_.is_due(place->time))
    recorder_->add(autopilot_.from_autopilot(place->time), place->position);
  // Hours on the bench must not push the flights off the disk.
  const bool is_parked = options_.most_recorded_bytes && !autopilot_.is_armed() &&
                         (!estimate_ || estimate_->phase == Phase::kStanding || estimate_->phase == Phase::kLanded);
  if (!frames_ || !finder_) return;
  // A new camera starts vision again, and its scale comes from GNSS.
  finder_->add(instant.imu, estimate_ && estimate_->aiding == Aiding::kGnss &&
                                (estimate_->phase == Phase::kWingBorne || estimate_->phase == Phase::kHover));
  if (std::optional<Frame> frame = frames_->take(instant, autopilot_, is_parked))
    take_frame(std::move(*frame), *finder_);
}

void LiveRun::take_frame(Frame frame, CameraFinder& finder) {
  const std::vector<std::string> news = finder.take_news();
  for (const std::string& line : news) say("warning: the camera: " + line);
  if (!news.empty()) {
    navigator_.change_camera(finder.camera());
    vision_.begin_again();
  }
  if (const Frame* seen = finder.add(frame)) navigator_.push(seen->sample());
  if (recorder_) recorder_->add(std::move(frame));
}

void LiveRun::look_after() {
  if (feed_) feed_->look_after();
  if (gnss_switch_ && !found_bookmark_) gnss_switch_->set(must_keep_off_gnss());
  save_trails();
  tell_pilot();
  tell_news();
}

void LiveRun::save_trails() {
  if (!estimate_) return;
  // The power may be cut at any time after landing.
  const bool has_landed = estimate_->phase == Phase::kLanded;
  if (trail_saver_) trail_saver_->follow(navigator_, !std::exchange(has_landed_, has_landed) && has_landed);
  // Little that is seen later is placed well enough, and what was seen under false fixes has just been withdrawn.
  const bool has_gnss = gate_.gnss() == GnssStanding::kGood;
  const bool is_due = std::exchange(had_gnss_, has_gnss) && (!has_gnss || trail_saves_.is_due(now_));
  if (trail_carrier_)
    trail_carrier_->follow(navigator_, is_due && autopilot_.is_armed() && estimate_->phase == Phase::kWingBorne);
}

// With ODOMETRY, godwit.lua sees to ArduPilot. As a second receiver Godwit wins a test by its claims alone.
bool LiveRun::must_keep_off_gnss() const {
  if (!feed_ || !options_.feed || switch_.is_off()) return false;
  const bool is_false = gate_.false_fix_offset_n() && options_.feed->may_switch;
  if (autopilot_.set_up().firmware == Firmware::kPx4) return is_false || switch_.is_testing();
  return is_false && is_second_receiver(feed_->message());
}

}  // namespace godwit
