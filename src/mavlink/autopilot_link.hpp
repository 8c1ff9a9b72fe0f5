#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>

#include "mavlink/autopilot_place.hpp"
#include "mavlink/feedback.hpp"
#include "mavlink/link_options.hpp"
#include "mavlink/stream_requests.hpp"
#include "mavlink/transport/link.hpp"

namespace godwit {

struct LinkCounts {
  std::uint64_t messages = 0;
  std::uint64_t foreign_messages = 0;  ///< From another address, system or component.
  std::uint64_t unread_bytes = 0;
  std::uint64_t bad_signatures = 0;
  std::uint64_t misplaced_imu_samples = 0;
  std::uint64_t echoed_fixes = 0;  ///< Godwit's own GPS_INPUT, come back as GNSS.
  std::uint32_t reboots = 0;
  std::uint32_t origins_moved = 0;
};

/// The talk with one autopilot. By itself it sends only heartbeats, TIMESYNC, and requests for messages and parameters.
/// Times are on the flight's clock unless a name says otherwise.
class AutopilotLink {
 public:
  /// With no `link` it opens the options' address. Throws InputError.
  explicit AutopilotLink(const LinkOptions& options, std::unique_ptr<Link> link = nullptr);

  /// Handles what has come, waiting up to `patience` for it, and sends what is due.
  void poll(Time patience, const std::function<void(const Instant&)>& on_instant);
  /// Puts the streams back as they were.
  void take_leave();

  void send(auto encode, const auto& fields) { link_->send(codec_.pack(encode, fields)); }
  /// Fills in the target.
  void send_to_autopilot(auto encode, auto fields) {
    fields.target_system = options_.system_id;
    fields.target_component = component_id_;
    send(encode, fields);
  }
  void send_fix(const mavlink_gps_input_t& fix);
  void ask_once_for(std::uint32_t message_id);

  [[nodiscard]] Time host_time() const { return link_->now(); }
  /// Needs an instant to have come.
  [[nodiscard]] Time time_at(Time host_time) const;
  [[nodiscard]] Time from_autopilot(Time stamp) const { return decoder_.clock().from_autopilot(stamp); }
  [[nodiscard]] Time to_autopilot(Time time) const { return decoder_.clock().to_autopilot(time); }
  /// Empty until the autopilot has told the time.
  [[nodiscard]] std::optional<Time> from_unix(Time unix_time) const;
  [[nodiscard]] std::optional<Time> unix_boot() const { return unix_minus_autopilot_; }
  [[nodiscard]] std::optional<Time> quickest_round_trip() const { return sync_.quickest_round_trip(); }

  /// Empty until it has been heard at all.
  [[nodiscard]] std::optional<Time> silence() const;
  /// Why no IMU samples come. Empty if they do.
  [[nodiscard]] std::string trouble() const;
  [[nodiscard]] const SetUp& set_up() const { return set_up_; }
  [[nodiscard]] bool is_surveyed() const { return survey_.is_complete(); }
  [[nodiscard]] bool is_armed() const { return is_armed_; }
  [[nodiscard]] const std::optional<Geodetic>& origin() const { return origin_; }
  [[nodiscard]] const std::optional<AutopilotPlace>& own_place() const { return own_place_; }
  [[nodiscard]] const Feedback& feedback() const { return feedback_; }
  [[nodiscard]] const SensorDecoder& decoder() const { return decoder_; }
  [[nodiscard]] LinkCounts counts() const;

 private:
  [[nodiscard]] bool is_from_another_peer(const Chunk& chunk) const;
  [[nodiscard]] bool is_from_autopilot(const mavlink_message_t& message);
  [[nodiscard]] bool is_echo(const mavlink_message_t& message) const;
  void handle(const mavlink_message_t& message, Time arrival);
  void handle_timesync(const mavlink_timesync_t& sync, Time arrival);
  void handle_origin(const mavlink_gps_global_origin_t& told);
  void note(const Instant& instant);
  void begin_anew();
  void survey();
  void keep_in_touch();

  LinkOptions options_;
  std::unique_ptr<Link> link_;
  MavlinkCodec codec_;
  SensorDecoder decoder_;
  StreamRequests requests_;
  ParameterSurvey survey_;
  ClockSync sync_;
  SetUp set_up_;
  Feedback feedback_;
  Peer peer_;
  std::uint8_t component_id_ = MAV_COMP_ID_AUTOPILOT1;
  bool is_armed_ = false;
  std::optional<Time> last_heard_;
  std::optional<Time> last_imu_arrival_;
  Time next_contact_{};
  Time next_survey_{};
  Ticker surveys_in_flight_{std::chrono::milliseconds(200)};
  std::deque<Time> syncs_asked_;
  std::optional<Geodetic> origin_;
  std::optional<AutopilotPlace> own_place_;
  std::optional<Time> unix_minus_autopilot_;
  std::deque<mavlink_gps_input_t> fixes_sent_;
  LinkCounts counts_;
};

}  // namespace godwit
