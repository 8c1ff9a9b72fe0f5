#include "cli/commands.hpp"

namespace godwit {

std::vector<Command> all_commands() {
  std::vector<Command> commands;
  commands.push_back(replay_command());
  commands.push_back(inspect_command());
  commands.push_back(simulate_command());
  commands.push_back(campaign_command());
  commands.push_back(scenario_command());
  commands.push_back(map_command());
  commands.push_back(locate_command());
  for (const Command& command : aircraft_commands()) commands.push_back(command);
  return commands;
}

}  // namespace godwit
