#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "simulation/scenario/scenario.hpp"

// One list of a scenario's settings, from which it is both read and printed.
namespace godwit {

struct NumberField {
  double* value;
  double lowest = -kNever;
  double highest = kNever;  // an infinite limit may itself be given, as .inf
};

struct IntegerField {
  int* value;
  int lowest;
  int highest;
};

struct DrawField {
  Draw* value;
  double lowest;  // of the mean, or of the ends of a uniform law
  double highest;
};

struct ChoiceField {
  std::vector<std::string_view> names;
  std::function<std::size_t()> get;
  std::function<void(std::size_t)> set;
};

struct PathField {
  std::string* value;
};

/// A configuration, as one line of YAML.
struct ConfigField {
  std::string* value;
};

struct ScenarioField;
using ScenarioFields = std::vector<ScenarioField>;

struct ScenarioField {
  std::string_view key;
  std::variant<NumberField, IntegerField, DrawField, ChoiceField, PathField, ConfigField, std::string*, bool*, Period*,
               ScenarioFields>
      value;
  std::string_view help;
};

/// The fields point into the scenario.
[[nodiscard]] ScenarioFields fields_of(Scenario& scenario);

}  // namespace godwit
