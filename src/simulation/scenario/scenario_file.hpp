#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "simulation/scenario/scenario.hpp"

namespace godwit {

inline constexpr int kScenarioVersion = 1;

/// "recovery", "turns", "home", "field", "foam", "return" or "faults".
[[nodiscard]] std::optional<Scenario> built_in_scenario(std::string_view name);

/// A built-in scenario's name, or a YAML file. Throws InputError.
[[nodiscard]] Scenario load_scenario(const std::string& name_or_file);
/// `file` names the text in messages, and anchors its relative paths.
[[nodiscard]] Scenario parse_scenario(const std::string& yaml, const std::filesystem::path& file);

/// Every setting, which parse_scenario() reads back exactly.
[[nodiscard]] std::string to_yaml(Scenario scenario, bool with_comments = true);

class ConfigNode;
/// For Scenario::config. Throws InputError if it is no configuration.
[[nodiscard]] std::string checked_config(const ConfigNode& node);

}  // namespace godwit
