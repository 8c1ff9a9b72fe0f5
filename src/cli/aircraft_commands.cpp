#include "cli/commands.hpp"

namespace godwit {

std::vector<Command> aircraft_commands() { return {}; }

}  // namespace godwit
