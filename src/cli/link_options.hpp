#pragma once

#include "cli/command.hpp"
#include "mavlink/feed/position_report.hpp"
#include "mavlink/link_options.hpp"

// What the commands that speak MAVLink share.
namespace godwit {

/// --mavlink, then `own`, then --autopilot-id and --signing-key.
[[nodiscard]] std::vector<Option> link_options(const std::vector<Option>& own);
[[nodiscard]] LinkOptions chosen_link(const Arguments& arguments);
/// Where --images has frames served. Empty without it.
[[nodiscard]] std::string chosen_frame_server(const Arguments& arguments);
/// Empty without --send.
[[nodiscard]] std::optional<FeedOptions> chosen_feed(const Arguments& arguments);

/// A line on standard error. It never throws, as a terminal that has gone is no reason to stop navigating.
void say(const std::string& line);

}  // namespace godwit
