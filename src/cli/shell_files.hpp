#pragma once

#include <span>
#include <string>
#include <string_view>

#include "cli/command.hpp"

// Files for the shell and for `man`, made from the commands themselves so that they never fall behind.
namespace godwit {

inline constexpr std::string_view kProgramPurpose = "Godwit navigates a fixed-wing UAV after it loses GNSS.";

[[nodiscard]] std::string bash_completion(std::span<const Command> commands);
[[nodiscard]] std::string zsh_completion(std::span<const Command> commands);
[[nodiscard]] std::string fish_completion(std::span<const Command> commands);
/// In roff.
[[nodiscard]] std::string man_page(std::span<const Command> commands);

}  // namespace godwit
