#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "godwit/navigator.hpp"
#include "jobs/live/bookmark.hpp"
#include "jobs/live/camera_finder.hpp"
#include "jobs/live/carried_calibration.hpp"
#include "jobs/live/frame_intake.hpp"
#include "jobs/live/latency.hpp"
#include "jobs/live/recording/recorder.hpp"
#include "jobs/live/recording/trail_saver.hpp"
#include "jobs/live/send_gate.hpp"
#include "jobs/live/vision_watch.hpp"
#include "mavlink/feed/gnss_switch.hpp"
#include "mavlink/feed/pilot_messages.hpp"
#include "mavlink/feed/position_feed.hpp"
#include "mavlink/feed/rc_switch.hpp"

namespace godwit {

struct LiveOptions {
  LinkOptions link;
  Config config;
  bool is_camera_unknown = false;   ///< The configuration then has only a guess.
  std::optional<FeedOptions> feed;  ///< Empty sends no position.
  std::filesystem::path recording;
  std::filesystem::path carried;  ///< A folder for the calibration and the bookmark. Empty keeps nothing.
  /// ArduPilot believes no larger error.
  double max_radius_m = 250;
  std::filesystem::path trail;                       ///< Where the trail is saved as a map. Empty saves none.
  std::optional<std::uint64_t> most_recorded_bytes;  ///< Over all flights. Empty removes none.
  bool records_losslessly = false;
};

struct LiveOutcome {
  std::string summary_json;
  std::string recording_failure;  ///< Empty unless recording stopped early.
};

/// Navigation on the aircraft. It throws InputError, but only as it is made or for a fault in files of frames.
class LiveRun {
 public:
  using Say = std::function<void(const std::string&)>;

  /// It may have no camera. With no `link` or `receiver` it opens what the options name.
  LiveRun(LiveOptions options, Say say, std::unique_ptr<LiveCamera> camera, std::unique_ptr<Link> link = nullptr,
          std::unique_ptr<Link> receiver = nullptr);

  /// Handles what has come, waiting up to `patience` for it.
  void step(Time patience);
  [[nodiscard]] LiveOutcome finish();

  [[nodiscard]] bool is_recorder_behind() const { return recorder_ && recorder_->is_behind(); }
  [[nodiscard]] bool is_testing() const { return switch_.is_testing(); }
  [[nodiscard]] const AutopilotLink& autopilot() const { return autopilot_; }
  [[nodiscard]] const std::optional<Estimate>& estimate() const { return estimate_; }

 private:
  void start_recording();
  [[nodiscard]] bool has_settled_bookmark(const Instant& instant);
  void resume(const Resumption& resumption);
  void navigate(const Instant& instant);
  void keep(const Instant& instant);
  void take_frame(Frame frame, CameraFinder& finder);
  void look_after();
  void save_trails();
  [[nodiscard]] bool must_keep_off_gnss() const;
  // live_news.cpp
  void say(const std::string& line);
  void tell_pilot();
  [[nodiscard]] std::string recording_failure() const;
  [[nodiscard]] std::string hold() const;
  void tell_if_new(const std::string& topic, const std::string& state);
  void tell_news();
  void tell_warnings();
  [[nodiscard]] std::string summary_json() const;

  LiveOptions options_;
  Say say_;
  std::optional<CalibrationCarrier> carrier_;
  Navigator navigator_;
  SendGate gate_;
  AutopilotLink autopilot_;
  PilotMessages pilot_;
  RcSwitch switch_;
  VisionWatch vision_;
  std::optional<FrameIntake> frames_;
  std::optional<CameraFinder> finder_;  // with the frames
  std::optional<PositionFeed> feed_;
  std::optional<GnssSwitch> gnss_switch_;
  std::optional<FlightRecorder> recorder_;
  std::string recording_refusal_;
  std::optional<TrailSaver> trail_saver_;
  std::optional<TrailSaver> trail_carrier_;
  std::optional<BookmarkFile> bookmarks_;
  std::optional<Bookmark> found_bookmark_;  // until it is used or found stale
  std::optional<Time> first_imu_time_;
  std::optional<Geodetic> first_fix_;
  std::optional<Estimate> estimate_;
  Time now_{};
  Time in_the_loop_at_{};
  bool has_landed_ = false;
  bool had_gnss_ = false;
  LatencyHistogram latency_;
  Ticker rows_{std::chrono::milliseconds(50)};
  Ticker calibration_offers_{std::chrono::milliseconds(250)};
  Ticker bookmark_saves_{std::chrono::seconds(1)};
  Ticker trail_saves_{std::chrono::seconds(60)};
  Ticker places_{std::chrono::milliseconds(500)};
  Ticker status_checks_{std::chrono::milliseconds(250)};
  Ticker position_lines_{std::chrono::seconds(10)};
  std::map<std::string, std::string> told_;
  std::set<std::string> warned_;
};

}  // namespace godwit
