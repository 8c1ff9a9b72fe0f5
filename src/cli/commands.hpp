#pragma once

#include <vector>

#include "cli/command.hpp"

// Each command has a file of its own.
namespace godwit {

[[nodiscard]] Command replay_command();
[[nodiscard]] Command sweep_command();
[[nodiscard]] Command calibrate_command();
[[nodiscard]] Command inspect_command();
[[nodiscard]] Command simulate_command();
[[nodiscard]] Command campaign_command();
[[nodiscard]] Command scenario_command();
[[nodiscard]] Command tuning_command();
[[nodiscard]] Command map_command();
[[nodiscard]] Command locate_command();
[[nodiscard]] Command live_command();
[[nodiscard]] Command check_command();
[[nodiscard]] Command stand_in_command();
[[nodiscard]] Command rehearse_command();
[[nodiscard]] Command completion_command();
[[nodiscard]] Command help_command();

/// In the order of --help.
[[nodiscard]] std::vector<Command> all_commands();

}  // namespace godwit
