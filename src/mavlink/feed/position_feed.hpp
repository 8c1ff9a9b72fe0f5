#pragma once

#include <optional>
#include <string>

#include "mavlink/autopilot_link.hpp"
#include "mavlink/feed/heeding.hpp"
#include "mavlink/feed/px4_weighting.hpp"
#include "mavlink/feed/smooth_track.hpp"
#include "mavlink/setup/requirements.hpp"

namespace godwit {

/// Sends positions in the way that each firmware takes best, and none into a set-up that they would harm.
class PositionFeed {
 public:
  /// With no `receiver` it opens the options' port, if they name one. Throws InputError.
  PositionFeed(FeedOptions options, AutopilotLink& autopilot, std::unique_ptr<Link> receiver = nullptr);

  /// Call after every IMU sample, with nothing while the estimate is not fit to send.
  void offer(Time time, const std::optional<PositionReport>& report, GnssStanding gnss);
  /// Call a few times a second, even while no samples come.
  void look_after();

  [[nodiscard]] PositionMessage message() const { return message_; }
  [[nodiscard]] const std::vector<SetUpFinding>& findings() const { return findings_; }
  /// Why a fit estimate is not sent. Empty if it is.
  [[nodiscard]] std::string objection() const;
  [[nodiscard]] bool is_refusing() const { return !findings_.empty() && findings_[0].severity == Severity::kHarmful; }
  [[nodiscard]] const Heeding& heeding() const { return heeding_; }
  [[nodiscard]] std::uint64_t positions_sent() const { return positions_sent_; }

 private:
  void review_set_up();
  [[nodiscard]] Time interval(bool leads) const;
  void send_odometry(PositionReport report, bool leads);
  void send_as_receiver(const PositionReport& report, bool leads);

  FeedOptions options_;
  AutopilotLink& autopilot_;
  std::unique_ptr<Link> receiver_;
  SmoothTrack track_;
  Heeding heeding_;
  PositionMessage message_ = PositionMessage::kOdometry;
  std::vector<SetUpFinding> findings_;
  bool is_reviewed_ = false;
  Time leads_until_ = Time::min();
  Time last_sent_ = Time::min();
  Time resumed_at_{};
  std::uint32_t resets_after_pauses_ = 0;
  Ticker origin_checks_{std::chrono::seconds(10)};
  Ticker origin_requests_{std::chrono::seconds(1)};
  Ticker wind_reports_{std::chrono::seconds(20)};
  Px4Weighting px4_weighting_;
  std::optional<Time> unix_minus_flight_;  // kept steady for GPS_INPUT
  std::uint64_t positions_sent_ = 0;
};

}  // namespace godwit
