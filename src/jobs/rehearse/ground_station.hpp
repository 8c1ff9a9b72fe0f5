#pragma once

#include <functional>
#include <vector>

#include "jobs/rehearse/firmware/firmware_process.hpp"
#include "mavlink/autopilot_link.hpp"

namespace godwit {

/// The pilot's end of the telemetry radio. It loads the mission, arms, and asks for the return.
class GroundStation {
 public:
  using OnText = std::function<void(const std::string&)>;

  /// The route begins at the catapult, and its altitudes are over it.
  GroundStation(const SerialPort& radio, Firmware firmware, std::vector<Geodetic> route, OnText on_text);

  /// Call at every step.
  void listen(Time now);
  /// Each asks once. Call them about once a second until they hold.
  void ask_to_start();
  void ask_to_return();
  void set(const Parameters& parameters);
  /// Call a few times a second.
  void hold_switch(bool is_high);

  [[nodiscard]] bool is_ready_for_launch() const;
  [[nodiscard]] bool is_returning() const;
  [[nodiscard]] const SetUp& set_up() const { return set_up_; }
  /// Empty while the autopilot gives none.
  [[nodiscard]] std::optional<Geodetic> position_at(Time now) const;
  /// The horizontal error that it claims, as a root mean square. Only PX4 tells it.
  [[nodiscard]] std::optional<double> accuracy_m() const { return accuracy_m_; }
  /// Of Godwit's messages that were passed on to the radio.
  [[nodiscard]] std::uint64_t forwarded_bytes() const { return forwarded_bytes_; }
  [[nodiscard]] std::uint64_t radii_heard() const { return radii_heard_; }

 private:
  void handle(const mavlink_message_t& message, Time now);
  void send_mission_item(std::uint16_t number);
  void command(MAV_CMD command, float param1, float param2 = 0, float param3 = 0);
  void set_mode(std::uint32_t mode);
  void send(auto encode, auto fields) {
    fields.target_system = fields.target_component = 1;
    radio_.write(codec_.pack(encode, fields));
  }
  [[nodiscard]] bool is_px4() const { return set_up_.firmware == Firmware::kPx4; }

  const SerialPort& radio_;
  SetUp set_up_;
  std::vector<Geodetic> route_;
  OnText on_text_;
  MavlinkCodec codec_{255, MAV_COMP_ID_MISSIONPLANNER, std::nullopt};
  Ticker heartbeats_{std::chrono::seconds(1)};
  std::optional<mavlink_heartbeat_t> heartbeat_;
  bool has_mission_ = false;
  LeastDelay clock_{std::chrono::seconds(10)};
  std::optional<AutopilotPlace> place_;
  std::optional<double> accuracy_m_;
  std::string text_;
  std::uint64_t forwarded_bytes_ = 0;
  std::uint64_t radii_heard_ = 0;
};

}  // namespace godwit
