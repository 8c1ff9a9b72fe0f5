#include "mavlink/feed/position_feed.hpp"

#include <utility>

#include "mavlink/feed/position_messages.hpp"
#include "mavlink/feed/ublox.hpp"

namespace godwit {

using namespace std::chrono_literals;

PositionFeed::PositionFeed(FeedOptions options, AutopilotLink& autopilot, std::unique_ptr<Link> receiver)
    : options_(std::move(options)), autopilot_(autopilot), receiver_(std::move(receiver)) {
  if (!receiver_ && !options_.receiver_port.empty()) receiver_ = open_receiver_port(options_.receiver_port);
}

void PositionFeed::review_set_up() {
  message_ = options_.message.value_or(best_message(autopilot_.set_up()));
  findings_ = review(autopilot_.set_up(), message_);
  is_reviewed_ = autopilot_.is_surveyed();
}

void PositionFeed::look_after() {
  review_set_up();
  if (receiver_) std::ignore = receiver_->receive(Time{});  // the autopilot's attempts to configure it
  const Time now = autopilot_.host_time();
  if (message_ == PositionMessage::kOdometry && autopilot_.silence() &&
      (autopilot_.origin() ? origin_checks_ : origin_requests_).is_due(now)) {
    autopilot_.ask_once_for(MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN);
  }
}

std::string PositionFeed::objection() const {
  if (!is_reviewed_) return "parameters are being read";
  if (is_refusing()) return findings_[0].text;
  return message_ == PositionMessage::kOdometry && !autopilot_.origin() ? "the autopilot has no origin" : "";
}

// Both firmwares pass these on to the telemetry radio, so each gets the least that it takes.
Time PositionFeed::interval(bool leads) const {
  const Firmware firmware = autopilot_.set_up().firmware;
  if (message_ == PositionMessage::kReset) return 20s;
  if (message_ != PositionMessage::kOdometry) return 100ms;
  if (firmware == Firmware::kArduPilot) return 200ms;  // it times out at 300 ms
  // PX4 fuses only what comes within 200 ms. Beside good GNSS it would count that twice.
  if (firmware == Firmware::kPx4) return leads ? 180ms : 1s;
  return 30ms;
}

void PositionFeed::offer(Time time, const std::optional<PositionReport>& report, GnssStanding gnss) {
  constexpr Time kHandBack = 15s;  // an autopilot tests returning GNSS for 10 s
  if (gnss != GnssStanding::kGood && report) leads_until_ = time + kHandBack;
  // The autopilot has had good GNSS all through a test.
  if (gnss == GnssStanding::kHandedBack) leads_until_ = time;
  if (is_reviewed_ != autopilot_.is_surveyed()) look_after();
  if (!report) return;
  const PositionReport smooth = track_.follow(*report);
  const bool leads = time < leads_until_;
  if (time / interval(leads) == last_sent_ / interval(leads) || !objection().empty()) return;

  const Time stamp = autopilot_.to_autopilot(report->estimate.time);
  const Time age = autopilot_.time_at(autopilot_.host_time()) - report->estimate.time;
  // On airspeed alone Godwit knows no more of these than the autopilot does.
  const bool has_news = leads && gnss != GnssStanding::kGood && report->estimate.aiding >= Aiding::kVision;
  if (options_.sends_wind && has_news && report->estimate.wind_n && wind_reports_.is_due(time))
    autopilot_.send_to_autopilot(mavlink_msg_command_int_encode_status, wind_command(*report->estimate.wind_n));
  switch (message_) {
    case PositionMessage::kOdometry:
      send_odometry(smooth, leads);
      break;
    case PositionMessage::kGpsInput:
    case PositionMessage::kUblox:
      send_as_receiver(smooth, leads && (options_.may_switch || gnss == GnssStanding::kTest));
      break;
    case PositionMessage::kGlobalPosition:
      autopilot_.send_to_autopilot(mavlink_msg_global_position_sensor_encode_status,
                                   global_position_fields(*report, stamp, age, autopilot_.set_up().firmware));
      break;
    case PositionMessage::kReset:
      if (!has_news) return;
      autopilot_.send_to_autopilot(mavlink_msg_command_int_encode_status, position_reset_command(*report, stamp, age));
      break;
  }
  heeding_.note_sent(report->estimate, message_, leads, autopilot_);
  last_sent_ = time;
  ++positions_sent_;
}

void PositionFeed::send_odometry(PositionReport report, bool leads) {
  const Firmware firmware = autopilot_.set_up().firmware;
  const LinkCounts counts = autopilot_.counts();
  Estimate& estimate = report.estimate;
  // After a pause ArduPilot's EKF takes its first position from GNSS, whatever its source. Only a reset moves it back.
  if (estimate.time - last_sent_ > 2s) resumed_at_ = estimate.time;
  if (firmware == Firmware::kArduPilot && leads && estimate.time - resumed_at_ < 2s) ++resets_after_pauses_;
  estimate.resets += counts.reboots + counts.origins_moved + resets_after_pauses_;
  if (firmware == Firmware::kPx4 && leads) px4_weighting_.apply(autopilot_.set_up(), report);
  autopilot_.send(mavlink_msg_odometry_encode_status,
                  odometry_fields(report, autopilot_.to_autopilot(estimate.time),
                                  autopilot_.origin().value_or(Geodetic{}), firmware, leads));
}

void PositionFeed::send_as_receiver(const PositionReport& report, bool leads) {
  const Time time = report.estimate.time;
  const std::optional<Time> unix_epoch = autopilot_.from_unix(Time{});
  if (unix_epoch && (!unix_minus_flight_ || std::chrono::abs(*unix_epoch + *unix_minus_flight_) > 2s))
    unix_minus_flight_ = -*unix_epoch;
  if (!unix_minus_flight_) unix_minus_flight_ = unix_now() - time;
  const mavlink_gps_input_t fix =
      gps_input_fields(report, autopilot_.to_autopilot(time), time + *unix_minus_flight_, leads);
  receiver_ ? receiver_->send(ublox_packets(fix)) : autopilot_.send_fix(fix);
}

}  // namespace godwit
