#include "cli/suggestions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <vector>

#include "files/text.hpp"

namespace godwit {
namespace {

/// Empty if none is close. A word may also have been cut short.
std::string_view meant_by(std::string_view word, const std::vector<std::string_view>& choices) {
  const std::string_view best = nearest(word, choices);
  const std::size_t edits = edit_distance(lower_case(word), best);
  if (edits <= 1) return best;
  const auto longer = std::ranges::find_if(choices, [&](std::string_view one) { return one.starts_with(word); });
  if (longer != choices.end() && word.size() >= 3) return *longer;
  return edits <= std::max<std::size_t>(2, word.size() / 3) ? best : "";
}

std::string command_suggestion(const std::string& word, std::span<const Command> commands) {
  std::vector<std::string_view> names;
  for (const Command& command : commands) names.emplace_back(command.name);
  const std::string_view meant = meant_by(word, names);
  return fmt::format("{} is not a command; {}", excerpt(word),
                     meant.empty() ? "'godwit help' lists them" : fmt::format("did you mean '{}'?", meant));
}

}  // namespace

std::string suggestion_for(std::span<const std::string> words, std::span<const Command> commands) {
  if (words.empty()) return "";
  const auto command = std::ranges::find(commands, words.front(), &Command::name);
  if (command == commands.end() && !words.front().starts_with('-')) return command_suggestion(words.front(), commands);

  std::vector<std::string_view> flags{"--help"};
  if (command == commands.end()) {
    flags.emplace_back("--version");
  } else {
    for (const Option& option : command->options) {
      if (option.name.starts_with('-')) flags.emplace_back(option.name);
    }
  }
  for (const std::string& word : words) {
    const std::string flag = word.substr(0, word.find('='));
    const bool is_flag = flag.starts_with('-') && flag.size() > 2 && flag.find_first_of("0123456789.") > 1;
    if (!is_flag || std::ranges::count(flags, flag) > 0) continue;
    const std::string_view meant = meant_by(flag.starts_with("--") ? flag : "-" + flag, flags);
    const std::string name = command == commands.end() ? "" : " " + command->name;
    return fmt::format(
        "{} is not a flag of godwit{}; {}", excerpt(flag), name,
        meant.empty() ? "'godwit help" + name + "' lists them" : fmt::format("did you mean '{}'?", meant));
  }
  return "";
}

}  // namespace godwit
