#include "mavlink/setup/requirements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace godwit {
namespace {

/// A test of one parameter, for one message or for all. A row with no test asks for the wanted value itself.
struct Requirement {
  std::optional<PositionMessage> message;
  std::string_view name;
  double wanted;
  Severity severity;
  std::string_view reason;
  bool (*is_met)(double value) = nullptr;
};

constexpr bool has_bit(double value, int bit) { return std::abs(value) < 1e9 && (static_cast<int>(value) & bit) != 0; }

std::vector<Requirement> ardupilot_requirements() {
  using enum PositionMessage;
  using enum Severity;
  constexpr std::string_view kEcho = "Godwit's own position would come back to it as GNSS";
  constexpr std::string_view kNoSecond = "ArduPilot ignores GPS_INPUT";
  constexpr std::string_view kNoUblox = "ArduPilot does not look for a second u-blox receiver";
  constexpr std::string_view kLag = "ArduPilot takes each position for 0.2 s old";
  constexpr std::string_view kSecondSet = "the second source set does not follow Godwit";
  const auto is_real_receiver = [](double type) { return type != 14; };
  const auto is_ublox = [](double type) { return type == 1 || type == 2; };
  const auto is_not_external = [](double source) { return source != 6; };
  const auto is_short_lag = [](double ms) { return ms > 0 && ms <= 50; };
  // ARMING_CHECK lists the checks one by one, unless its first bit asks for all.
  constexpr int kEachCheck = (1 << 21) - 2;
  constexpr int kReceiverSetUpCheck = 1 << 12;
  constexpr int kVisionCheck = 1 << 18;
  std::vector<Requirement> all{
      {{},
       "SCHED_LOOP_RATE",
       200,
       kAdvice,
       "the IMU cannot be streamed at 100 Hz",
       [](double hz) { return hz >= 125; }},
      {{}, "AHRS_EKF_TYPE", 3, kNeeded, "only EKF3 has been flown with Godwit"},
      {{},
       "AHRS_OPTIONS",
       1,
       kAdvice,
       "when its EKF refuses false GNSS, ArduPilot follows that with DCM",
       [](double options) { return has_bit(options, 1); }},
      {{}, "ARSPD_USE", 1, kAdvice, "ArduPilot dead-reckons badly if Godwit stops", [](double use) { return use > 0; }},
      {kOdometry, "VISO_TYPE", 1, kHarmful, "that driver turns the positions, and cancels each correction",
       [](double type) { return type <= 1; }},
      {kOdometry, "VISO_TYPE", 1, kNeeded, "ArduPilot ignores ODOMETRY", [](double type) { return type != 0; }},
      {kOdometry, "VISO_SCALE", 1, kHarmful, "positions would be stretched"},
      {kOdometry, "VISO_VEL_M_NSE", 0.5, kAdvice, "ArduPilot ignores the accuracy that comes with the velocity",
       [](double mps) { return mps >= 0.3 && mps <= 3; }},
      {kOdometry, "VISO_QUAL_MIN", 0, kNeeded, "positions are dropped", [](double least) { return least <= 0; }},
      {kOdometry, "EK3_SRC1_POSXY", 3, kAdvice, "ArduPilot cannot use GNSS if Godwit stops"},
      {kOdometry, "EK3_SRC2_POSXY", 6, kNeeded, kSecondSet},
      {kOdometry, "EK3_SRC2_VELXY", 6, kNeeded, kSecondSet},
      {kOdometry, "EK3_SRC2_POSZ", 1, kHarmful, "the height would end when Godwit does", is_not_external},
      {kOdometry, "EK3_SRC2_YAW", 1, kHarmful, "the heading would end when Godwit does", is_not_external},
      {kOdometry, "EK3_SRC2_YAW", 1, kAdvice, "the compass is dropped in an outage",
       [](double yaw) { return yaw != 0; }},
      {kOdometry, "EK3_SRC_OPTIONS", 0, kNeeded, "Godwit's velocity is fused even while GNSS is good",
       [](double options) { return !has_bit(options, 1); }},
      {kOdometry, "EK3_SRC_OPTIONS", 0, kNeeded, "each core keeps its source set, so godwit.lua switches nothing",
       [](double options) { return !has_bit(options, 8); }},
      {kOdometry, "ARMING_CHECK", kEachCheck - kVisionCheck, kAdvice, "it arms only while Godwit is sending",
       [](double checks) { return !has_bit(checks, 1 | kVisionCheck); }},
      {kOdometry, "SCR_ENABLE", 1, kAdvice, "godwit.lua cannot run, so only the pilot can change the source set"},
      {kGpsInput, "GPS1_TYPE", 1, kHarmful, kEcho, is_real_receiver},
      {kGpsInput, "GPS_TYPE", 1, kHarmful, kEcho, is_real_receiver},
      {kGpsInput, "GPS2_TYPE", 14, kNeeded, kNoSecond},
      {kGpsInput, "GPS_TYPE2", 14, kNeeded, kNoSecond},
      {kUblox, "GPS2_TYPE", 2, kNeeded, kNoUblox, is_ublox},
      {kUblox, "GPS_TYPE2", 2, kNeeded, kNoUblox, is_ublox},
      {kUblox, "ARMING_CHECK", kEachCheck - kReceiverSetUpCheck, kNeeded,
       "it waits to configure Godwit, and never arms",
       [](double checks) { return !has_bit(checks, 1 | kReceiverSetUpCheck); }},
  };
  for (const PositionMessage second : {kGpsInput, kUblox}) {
    all.insert(all.end(), {
                              {second, "GPS2_DELAY_MS", 10, kAdvice, kLag, is_short_lag},
                              {second, "GPS_DELAY_MS2", 10, kAdvice, kLag, is_short_lag},
                              {second, "GPS_AUTO_SWITCH", 1, kHarmful, "Godwit would be blended into good GNSS",
                               [](double way) { return way != 2; }},
                              {second, "GPS_AUTO_SWITCH", 1, kNeeded, "ArduPilot keeps a receiver that is false",
                               [](double way) { return way == 1 || way == 2; }},
                              {second, "GPS_PRIMARY", 0, kNeeded, "Godwit is preferred to good GNSS"},
                              {second, "ARSPD_AUTOCAL", 0, kAdvice,
                               "the airspeed that Godwit reads would be calibrated by its own output"},
                          });
  }
  return all;
}

std::vector<Requirement> px4_requirements() {
  using enum PositionMessage;
  using enum Severity;
  constexpr std::string_view kNoAirData = "PX4 cannot dead-reckon if Godwit stops";
  constexpr std::string_view kNoSensor = "PX4 ignores GLOBAL_POSITION_SENSOR";
  const auto is_on = [](double value) { return value > 0; };
  const auto is_wide = [](double eph_m) { return eph_m >= 150 || eph_m < 0; };
  return {
      {{}, "EKF2_GPS_CTRL", 7, kAdvice, "PX4 uses no GNSS", is_on},
      {{}, "EKF2_HGT_REF", 0, kAdvice, "false GNSS can move the height, and PX4 1.14 cannot be taken off it"},
      {{}, "EKF2_ARSP_THR", 8, kAdvice, kNoAirData, is_on},
      {{}, "EKF2_FUSE_BETA", 1, kAdvice, kNoAirData},
      {{},
       "IMU_INTEG_RATE",
       200,
       kAdvice,
       "the link cannot carry every IMU sample",
       [](double hz) { return hz <= 250; }},
      {{}, "COM_POS_FS_EPH", 150, kAdvice, "PX4's failsafe may descend while Godwit's radius is still useful", is_wide},
      {{},
       "COM_POS_LOW_EPH",
       150,
       kAdvice,
       "PX4 breaks off its mission while Godwit's radius is still useful",
       is_wide},
      {{}, "MAV_1_FORWARD", 1, kAdvice, "Godwit's messages do not reach the ground station, if its port is MAV_1"},
      {kOdometry, "EKF2_EV_CTRL", 5, kHarmful, "PX4 would stake its heading or height on Godwit",
       [](double bits) { return !has_bit(bits, 2 | 8); }},
      {kOdometry, "EKF2_EV_CTRL", 5, kNeeded, "PX4 does not fuse both position and velocity",
       [](double bits) { return has_bit(bits, 1) && has_bit(bits, 4); }},
      {kOdometry, "EKF2_EV_NOISE_MD", 0, kHarmful, "PX4 would take every position for exact"},
      {kOdometry, "EKF2_EV_QMIN", 0, kNeeded, "positions are dropped"},
      {kOdometry, "EKF2_EV_DELAY", 0, kAdvice, "the stamps hold the delay already"},
      {kGlobalPosition, "EKF2_AGP0_ID", 1, kNeeded, kNoSensor},
      {kGlobalPosition, "EKF2_AGP0_CTRL", 1, kNeeded, kNoSensor, [](double bits) { return has_bit(bits, 1); }},
  };
}

const std::vector<Requirement>& requirements_of(Firmware firmware) {
  static const std::array kAll{std::vector<Requirement>{}, px4_requirements(), ardupilot_requirements()};
  if (!is_known(firmware)) return kAll[0];
  return kAll[firmware == Firmware::kPx4 ? 1 : 2];
}

bool takes(const SetUp& set_up, PositionMessage message) {
  const auto may_have = [&](std::string_view name) { return set_up.parameters.empty() || set_up.find(name); };
  const bool is_px4 = set_up.firmware == Firmware::kPx4;
  switch (message) {
    case PositionMessage::kOdometry:
      return may_have(is_px4 ? "EKF2_EV_CTRL" : "VISO_TYPE");
    case PositionMessage::kGpsInput:
    case PositionMessage::kUblox:
      return !is_px4;
    case PositionMessage::kGlobalPosition:
      return is_px4 && may_have("EKF2_AGP0_CTRL");
    case PositionMessage::kReset:
      return !is_px4 || !set_up.version || *set_up.version >= FirmwareVersion{1, 15};
  }
  return false;
}

}  // namespace

std::vector<std::string_view> surveyed_parameters(Firmware firmware) {
  std::vector<std::string_view> names;
  for (const Requirement& requirement : requirements_of(firmware)) {
    if (std::ranges::count(names, requirement.name) == 0) names.push_back(requirement.name);
  }
  if (firmware == Firmware::kPx4) names.push_back(kPx4PitotOffset);
  return names;
}

PositionMessage best_message(const SetUp& set_up) {
  const bool is_px4 = set_up.firmware == Firmware::kPx4;
  if (set_up.find(is_px4 ? "EKF2_EV_CTRL" : "VISO_TYPE") > 0) return PositionMessage::kOdometry;
  if (set_up.find("EKF2_AGP0_CTRL") > 0) return PositionMessage::kGlobalPosition;
  if (set_up.second_receiver_type() == 14) return PositionMessage::kGpsInput;
  return is_px4 || takes(set_up, PositionMessage::kOdometry) ? PositionMessage::kOdometry : PositionMessage::kGpsInput;
}

std::vector<SetUpFinding> review(const SetUp& set_up, PositionMessage message) {
  std::vector<SetUpFinding> findings;
  if (is_known(set_up.firmware) && !takes(set_up, message)) {
    findings.push_back({Severity::kNeeded, fmt::format("This build of {} does not take {}; give --send auto",
                                                       set_up.firmware_text(), to_string(message))});
  }
  for (const Requirement& rule : requirements_of(set_up.firmware)) {
    const std::optional<double> value = set_up.find(rule.name);
    if (!value || rule.message.value_or(message) != message) continue;
    if (rule.is_met != nullptr ? rule.is_met(*value) : *value == rule.wanted) continue;
    findings.push_back(
        {rule.severity, fmt::format("{} is {:g}: {}; set it to {:.7g}", rule.name, *value, rule.reason, rule.wanted)});
  }
  std::ranges::stable_sort(findings, std::greater(), &SetUpFinding::severity);
  return findings;
}

Parameters wanted_parameters(Firmware firmware, PositionMessage message) {
  Parameters wanted;
  for (const Requirement& rule : requirements_of(firmware)) {
    if (rule.message.value_or(message) == message) wanted.emplace(rule.name, rule.wanted);
  }
  return wanted;
}

}  // namespace godwit
