#include "cli/commands.hpp"

namespace godwit {

std::vector<Command> all_commands() {
  std::vector<Command> commands;
  return commands;
}

}  // namespace godwit
