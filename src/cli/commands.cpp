#include "cli/commands.hpp"

namespace godwit {

std::vector<Command> all_commands() {
#ifdef GODWIT_ONBOARD_ONLY
  return {live_command(), check_command(), completion_command(), help_command()};
#else
  return {replay_command(),   sweep_command(),    calibrate_command(),  inspect_command(),
          simulate_command(), campaign_command(), scenario_command(),   tuning_command(),
          map_command(),      locate_command(),   live_command(),       check_command(),
          stand_in_command(), rehearse_command(), completion_command(), help_command()};
#endif
}

}  // namespace godwit
