#include <fmt/format.h>

#include <array>

#include "cli/commands.hpp"
#include "cli/shell_files.hpp"
#include "cli/values.hpp"

namespace godwit {
namespace {

int print_completion(const Arguments& arguments) {
  constexpr std::array kWriters{bash_completion, zsh_completion, fish_completion};
  fmt::print("{}", kWriters.at(choice_of(arguments, "SHELL", {"bash", "zsh", "fish"}).value())(all_commands()));
  return 0;
}

// The parser answers any other call for help.
int print_man_page(const Arguments& /*arguments*/) {
  fmt::print("{}", man_page(all_commands()));
  return 0;
}

}  // namespace

Command completion_command() {
  return {"completion",
          "Print a script that completes commands and flags",
          {{"SHELL", "", "bash, zsh or fish", true}},
          print_completion};
}

Command help_command() {
  return {"help",
          "List the commands, or one command's flags",
          {{"COMMAND", "", "The one to explain"}, {"--man", "", "Print the man page, in roff"}},
          print_man_page};
}

}  // namespace godwit
