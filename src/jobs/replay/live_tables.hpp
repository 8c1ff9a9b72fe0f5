#pragma once

#include "logs/logged_flight.hpp"
#include "reports/debrief.hpp"

namespace godwit {

/// From the tables that `live` leaves beside its samples. Empty for any other log. Damage is a warning.
[[nodiscard]] std::optional<Debrief> read_debrief(const LoggedFlight& flight, double gnss_delay_s, Notes& notes);

}  // namespace godwit
