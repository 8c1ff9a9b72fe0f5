#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <utility>

#include "mavlink/link_options.hpp"
#include "mavlink/stream_requests.hpp"
#include "mavlink/transport/link.hpp"

namespace godwit {

struct LinkCounts {
  std::uint64_t messages = 0;
  std::uint64_t foreign_messages = 0;  ///< From another system or component.
  std::uint64_t unread_bytes = 0;
  std::uint64_t bad_signatures = 0;
  std::uint64_t misplaced_imu_samples = 0;
  std::uint64_t echoed_fixes = 0;  ///< Godwit's own GPS_INPUT, come back as GNSS.
  std::uint64_t positions_sent = 0;
  std::uint32_t reboots = 0;
};

/// The talk with one autopilot. It sends heartbeats, TIMESYNC, requests for messages and positions, and nothing else.
/// Times are on the flight's clock unless a name says otherwise.
class AutopilotLink {
 public:
  /// Throws InputError.
  explicit AutopilotLink(const LinkOptions& options);

  /// Handles what has come, waiting up to `patience` for it, and sends what is due.
  void poll(Time patience, const std::function<void(const Instant&)>& on_instant);
  /// False while a position cannot be put in the chosen message.
  [[nodiscard]] bool can_report() const;
  /// Sends it if one is due. Needs can_report().
  void report(const PositionReport& report);

  /// Needs an instant to have come.
  [[nodiscard]] Time time_at(Time host_time) const;
  [[nodiscard]] Time from_autopilot(Time stamp) const { return decoder_.clock().from_autopilot(stamp); }
  /// Empty until the autopilot has told the time.
  [[nodiscard]] std::optional<Time> from_unix(Time unix_time) const;

  /// Empty until it has been heard at all.
  [[nodiscard]] std::optional<Time> silence() const;
  [[nodiscard]] Firmware firmware() const { return firmware_; }
  [[nodiscard]] AirspeedSource airspeed_source() const { return decoder_.airspeed_source(); }
  [[nodiscard]] LinkCounts counts() const;

 private:
  [[nodiscard]] bool is_from_autopilot(const mavlink_message_t& message);
  [[nodiscard]] bool is_echo(const mavlink_message_t& message) const;
  void handle(const mavlink_message_t& message, Time arrival);
  void handle_timesync(const mavlink_timesync_t& sync, Time arrival);
  void note(const Instant& instant);
  void keep_in_touch();
  void send(auto encode, const auto& fields) { link_.send(codec_.pack(encode, fields)); }

  LinkOptions options_;
  Link link_;
  MavlinkCodec codec_;
  SensorDecoder decoder_;
  StreamRequests requests_;
  ClockSync sync_;
  Ticker reports_;
  std::uint8_t component_id_ = MAV_COMP_ID_AUTOPILOT1;
  Firmware firmware_ = Firmware::kUnknown;
  std::optional<Time> last_heard_;
  Time next_contact_{};
  Ticker origin_checks_{std::chrono::seconds(10)};
  std::deque<Time> syncs_asked_;
  std::optional<Geodetic> origin_;
  std::uint32_t origins_moved_ = 0;
  std::optional<Time> unix_minus_autopilot_;
  std::optional<Time> unix_minus_flight_;  // kept steady for GPS_INPUT
  std::deque<std::pair<std::int32_t, std::int32_t>> fixes_sent_;
  LinkCounts counts_;
};

}  // namespace godwit
