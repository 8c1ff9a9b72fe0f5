#include "cli/shell_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "files/config_file.hpp"

namespace godwit {
namespace {

bool is_flag_option(const Option& option) { return option.name.starts_with('-'); }

/// With spaces between them. Empty for a value that is no choice.
std::string choices_of(const Option& option) {
  std::vector<std::string_view> systems(kAllSystems.size());
  std::ranges::transform(kAllSystems, systems.begin(), [](System system) { return to_string(system); });
  if (option.value_name == "S") return fmt::to_string(fmt::join(systems, " "));
  std::string choices = option.value_name;
  std::ranges::replace(choices, '|', ' ');
  return choices == option.value_name ? "" : choices;
}

std::string with_escapes(std::string_view text, std::string_view special) {
  std::string escaped;
  for (const char c : text)
    escaped += special.find(c) == std::string_view::npos ? std::string{c} : std::string{'\\', c};
  return escaped;
}

/// One word for a POSIX shell.
std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string{c};
  return word + "'";
}

std::string roff_text(std::string_view text) { return "\\&" + with_escapes(text, "\\-"); }

}  // namespace

std::string bash_completion(std::span<const Command> commands) {
  std::string names;
  std::string choices;
  std::string flags;
  for (const Command& command : commands) {
    names += command.name + " ";
    flags += fmt::format("    {}:*:-*) words='--help", command.name);
    for (const Option& option : command.options) {
      if (is_flag_option(option)) flags += " " + option.name;
      if (const std::string values = choices_of(option); !values.empty())
        choices += fmt::format("    {}:{}:*) words={} ;;\n", command.name, option.name, shell_word(values));
    }
    flags += "' ;;\n";
  }
  return fmt::format(R"(_godwit() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  case ${{COMP_WORDS[1]}}:${{COMP_WORDS[COMP_CWORD - 1]}}:$word in
    help:help:*) words='{0}' ;;
{1}{2}  esac
  ((COMP_CWORD == 1)) && words='{0}--help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _godwit godwit
)",
                     names, choices, flags);
}

std::string zsh_completion(std::span<const Command> commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += fmt::format("  {}\n", shell_word(command.name + ":" + command.help));
    cases += fmt::format("  {}) _arguments '*:file:_files'", command.name);
    for (const Option& option : command.options) {
      if (!is_flag_option(option)) continue;
      const std::string values = choices_of(option);
      const std::string value =
          fmt::format(":{}:{}", with_escapes(option.value_name, ":"), values.empty() ? "_files" : "(" + values + ")");
      cases += " \\\n    " + shell_word(fmt::format("{}[{}]{}", option.name, with_escapes(option.help, "[]\\"),
                                                    option.value_name.empty() ? "" : value));
    }
    cases += " ;;\n";
  }
  return fmt::format(R"(#compdef godwit
local -a names=(
{})
if ((CURRENT == 2)) || [[ $words[2] == help ]]; then
  _describe command names
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)",
                     names, cases);
}

std::string fish_completion(std::span<const Command> commands) {
  const auto quoted = [](std::string_view text) { return "'" + with_escapes(text, "'\\") + "'"; };
  std::string script;
  for (const Command& command : commands) {
    script +=
        fmt::format("complete -c godwit -f -n __fish_use_subcommand -a {} -d {}\n", command.name, quoted(command.help));
    for (const Option& option : command.options) {
      if (!is_flag_option(option)) continue;
      const std::string values = choices_of(option);
      script += fmt::format("complete -c godwit -n '__fish_seen_subcommand_from {}' -l {}{}{} -d {}\n", command.name,
                            option.name.substr(2), option.value_name.empty() ? "" : " -r",
                            values.empty() ? "" : " -f -a " + quoted(values), quoted(option.help));
    }
  }
  return script;
}

std::string man_page(std::span<const Command> commands) {
  std::string page = fmt::format(
      ".TH GODWIT 1\n.SH NAME\ngodwit \\- navigate a fixed-wing UAV after it loses GNSS\n.SH SYNOPSIS\n.B godwit\n"
      ".I COMMAND\n[\\fIARGUMENTS\\fR]\n.SH DESCRIPTION\n{}\nIt fuses a camera that looks down with the IMU, compass, "
      "barometer and airspeed.\nMessages and progress go to standard error.\n.SH COMMANDS\n",
      kProgramPurpose);
  for (const Command& command : commands) {
    std::string usage = "godwit " + command.name;
    std::string options;
    for (const Option& option : command.options) {
      const std::string spelling = option.name + (option.value_name.empty() ? "" : " " + option.value_name);
      if (option.is_required) usage += " " + spelling;
      options += fmt::format(".TP\n.B {}\n{}.\n", roff_text(spelling), roff_text(option.help));
    }
    page += fmt::format(".SS {}\n{}.\n{}", roff_text(usage), roff_text(command.help), options);
  }
  return page +
         ".SH EXIT STATUS\n0 when done, 2 for bad input or usage, and 1 for anything else.\n"
         ".SH SEE ALSO\nThe whole manual is in\n.IR share/doc/godwit ,\nunder the prefix of the installation.\n";
}

}  // namespace godwit
