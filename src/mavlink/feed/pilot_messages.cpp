#include "mavlink/feed/pilot_messages.hpp"

#include <fmt/format.h>

namespace godwit {

using namespace std::chrono_literals;

void PilotMessages::show(const std::optional<Estimate>& estimate, GnssStanding gnss, const std::string& hold) {
  if (!is_known(autopilot_.set_up().firmware)) return;
  const Time now = autopilot_.host_time();
  const double radius_m = estimate ? estimate->radius95_m.value_or(0) : 0;
  if (estimate && radius_m > 0 && values_.is_due(now)) {
    autopilot_.send(mavlink_msg_named_value_float_encode_status,
                    mavlink_named_value_float_t{
                        .time_boot_ms = static_cast<std::uint32_t>(autopilot_.to_autopilot(estimate->time) / 1ms),
                        .value = static_cast<float>(radius_m),
                        .name = "GW_RADIUS"});
  }

  using enum GnssStanding;
  std::string state =
      std::array{"GNSS good", "no GNSS", "GNSS FALSE", "TEST", "test over, on GNSS"}[static_cast<int>(gnss)];
  if (!hold.empty()) {
    state = gnss == kFalse ? state + ", " + hold : hold;
  } else if (estimate && gnss != kGood && gnss != kHandedBack && estimate->aiding != Aiding::kGnss) {
    state +=
        estimate->aiding == Aiding::kAir ? ", dead reckoning" : fmt::format(", on {}", to_string(estimate->aiding));
  }
  tell(Topic::kState, state, gnss != kGood || !hold.empty(),
       radius_m > 0 && hold.empty() ? fmt::format(", within {:.0f} m", radius_m) : "");
}

void PilotMessages::tell(Topic topic, const std::string& state, bool is_trouble, const std::string& detail) {
  const Time now = autopilot_.host_time();
  Told& told = told_[static_cast<int>(topic)];
  if (state.empty()) told.state.clear();
  // A radio loses messages, so trouble is told again. A state that flickers must not fill the screen.
  const Time wait = state == told.state ? 30s : 3s;
  if (state.empty() || !is_known(autopilot_.set_up().firmware) || (state == told.state && !is_trouble) ||
      (told.time && now - *told.time < wait))
    return;
  told = {state, now};
  mavlink_statustext_t text{.severity =
                                static_cast<std::uint8_t>(is_trouble ? MAV_SEVERITY_WARNING : MAV_SEVERITY_INFO)};
  const std::string words = "Godwit: " + state + detail;
  words.copy(text.text, sizeof text.text);
  autopilot_.send(mavlink_msg_statustext_encode_status, text);
  listener_(words);
}

}  // namespace godwit
