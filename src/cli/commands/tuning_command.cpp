#include <fmt/format.h>

#include "cli/commands.hpp"
#include "navigator/tunables.hpp"

namespace godwit {

Command tuning_command() {
  return {
      "tuning", "Print the options of tight and of the odometry, to copy into a --config", {}, [](const Arguments&) {
        fmt::print("# Keep only those that you change. Any release may change these names.\ntuning:\n");
        for (const auto& [name, tunable] : tunables()) fmt::print("  {}: {:.7g}\n", name, tunable.usual);
        return 0;
      }};
}

}  // namespace godwit
