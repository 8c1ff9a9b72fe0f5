#pragma once

#include <array>
#include <string>
#include <string_view>

#include "files/config_node.hpp"
#include "godwit/config.hpp"

// The YAML form of Config, which docs/configuration.md describes.
namespace godwit {

inline constexpr int kConfigVersion = 1;
inline constexpr std::string_view kLearnedFromKey = "learned_from";
inline constexpr std::array kAllSystems{System::kIns, System::kVns, System::kIaVns, System::kVins, System::kTight};
/// In the order of OdometryKind.
inline const std::initializer_list<std::string_view> kOdometryNames{"godwit", "published"};

/// Changes the settings that `node` names, and leaves the rest.
void merge_config(const ConfigNode& node, Config& config);
/// Text that merge_config() reads back to the same settings.
[[nodiscard]] std::string to_yaml(const Config& config);
/// The same for only those settings that a flight can refine.
[[nodiscard]] std::string calibration_yaml(const Config& config);
/// Those sections under kLearnedFromKey, by which a learned file tells what it belongs to.
[[nodiscard]] std::string learned_from_yaml(Config given, std::vector<std::string_view> sections);

/// Throws an InputError that lists the systems. Any letter case will do.
[[nodiscard]] System system_named(std::string_view name);

}  // namespace godwit
