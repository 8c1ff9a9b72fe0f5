#pragma once

#include <span>
#include <string>

#include "cli/command.hpp"

namespace godwit {

/// What the user likely meant, if `words` have an unknown command or flag. Otherwise empty.
[[nodiscard]] std::string suggestion_for(std::span<const std::string> words, std::span<const Command> commands);

}  // namespace godwit
