#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/scenario_options.hpp"
#include "simulation/scenario/scenario_file.hpp"

namespace godwit {

Command scenario_command() {
  return {"scenario",
          "Print a scenario with all of its settings, to copy and change",
          {scenario_option()},
          [](const Arguments& arguments) {
            fmt::print("{}", to_yaml(load_scenario(arguments.at("SCENARIO"))));
            return 0;
          }};
}

}  // namespace godwit
