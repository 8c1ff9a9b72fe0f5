#pragma once

#include "cli/command.hpp"
#include "mavlink/link_options.hpp"

// What the commands that speak MAVLink share.
namespace godwit {

/// --mavlink, then `own`, then --autopilot-id and --signing-key.
[[nodiscard]] std::vector<Option> link_options(const std::vector<Option>& own);
[[nodiscard]] LinkOptions chosen_link(const Arguments& arguments);

/// A line on standard error. It never throws, as a terminal that has gone is no reason to stop navigating.
void say(const std::string& line);

}  // namespace godwit
