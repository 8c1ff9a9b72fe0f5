#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <exception>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "cli/shell_files.hpp"
#include "cli/suggestions.hpp"
#include "files/input_error.hpp"
#include "files/partial.hpp"
#include "files/text.hpp"

namespace godwit {
namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;

void add_command(CLI::App& app, const Command& command, Arguments& arguments) {
  CLI::App* parser = app.add_subcommand(command.name, command.help);
  for (const Option& option : command.options) {
    const auto keep = [&arguments, name = option.name](const std::string& value) { arguments.set(name, value); };
    if (option.name.starts_with("-") && option.value_name.empty()) {
      parser->add_flag_callback(
          option.name, [keep] { keep(""); }, option.help);
    } else if (option.may_repeat) {
      const auto keep_all = [&arguments, name = option.name](const std::vector<std::string>& values) {
        arguments.set_all(name, values);
      };
      parser->add_option_function<std::vector<std::string>>(option.name, keep_all, option.help)
          ->type_name(option.value_name)
          ->required(option.is_required);
    } else {
      CLI::Option* added = parser->add_option_function<std::string>(option.name, keep, option.help);
      added->type_name(option.value_name)->required(option.is_required);
      if (option.may_stand_alone) added->expected(0, 1);
    }
  }
}

int run_program(int argc, char** argv) {
  CLI::App app(std::string(kProgramPurpose), "godwit");
  app.set_version_flag("--version", "godwit " GODWIT_VERSION);
  app.require_subcommand(0, 1);
  const std::vector<Command> commands = all_commands();
  Arguments arguments;
  for (const Command& command : commands) add_command(app, command, arguments);
  std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
  if (!words.empty() && words.front() == "help" && (words.size() == 1 || !words[1].starts_with('-'))) {
    words.erase(words.begin());
    if (const std::string suggestion = suggestion_for(words, commands); !suggestion.empty())
      throw InputError(suggestion);
    words.emplace_back("--help");
  }
  try {
    app.parse(std::vector(words.rbegin(), words.rend()));
  } catch (const CLI::ParseError& fault) {
    const std::string suggestion = suggestion_for(words, commands);
    if (fault.get_exit_code() != 0 && !suggestion.empty()) throw InputError(suggestion);
    return app.exit(fault) == 0 ? 0 : kBadInput;
  }
  for (const Command& command : commands) {
    if (app.got_subcommand(command.name)) return command.run(arguments);
  }
  std::fputs(app.help().c_str(), stderr);
  return kBadInput;
}

int complain(const char* message, int status) {
  std::fprintf(stderr, "godwit: %s\n", printable(message).c_str());
  return status;
}

}  // namespace
}  // namespace godwit

int main(int argc, char** argv) {
  // A file size limit then fails a write, as a full disk does, and is reported.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    godwit::remove_partials_when_interrupted();
    const int status = godwit::run_program(argc, argv);
    const bool is_written = std::fflush(stdout) == 0 && std::ferror(stdout) == 0;
    return is_written ? status : godwit::complain("standard output cannot be written", godwit::kFailed);
  } catch (const godwit::InputError& fault) {
    return godwit::complain(fault.what(), godwit::kBadInput);
  } catch (const std::exception& fault) {
    return godwit::complain(fault.what(), godwit::kFailed);
  }
}
