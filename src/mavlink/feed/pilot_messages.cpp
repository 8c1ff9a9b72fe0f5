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

  std::string state = gnss == GnssStanding::kFalse  ? "GNSS FALSE"
                      : gnss == GnssStanding::kLost ? "no GNSS"
                                                    : "GNSS good";
  if (!hold.empty()) {
    state = gnss == GnssStanding::kFalse ? state + ", " + hold : hold;
  } else if (estimate && gnss != GnssStanding::kGood) {
    state += fmt::format(", on {}", to_string(estimate->aiding));
  }
  // A radio loses messages, so trouble is told again. A state that flickers must not fill the screen.
  const bool is_well = gnss == GnssStanding::kGood && hold.empty();
  if (state == told_ ? is_well || now - told_at_.value_or(now) < 30s : told_at_ && now - *told_at_ < 3s) return;
  told_ = state;
  told_at_ = now;
  if (radius_m > 0 && hold.empty()) state += fmt::format(", within {:.0f} m", radius_m);
  mavlink_statustext_t text{.severity = static_cast<std::uint8_t>(is_well ? MAV_SEVERITY_INFO : MAV_SEVERITY_WARNING)};
  ("Godwit: " + state).copy(text.text, sizeof text.text);
  autopilot_.send(mavlink_msg_statustext_encode_status, text);
}

}  // namespace godwit
