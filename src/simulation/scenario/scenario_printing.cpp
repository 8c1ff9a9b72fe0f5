#include <fmt/format.h>

#include <cmath>

#include "files/config_node.hpp"
#include "simulation/scenario/scenario_fields.hpp"
#include "simulation/scenario/scenario_file.hpp"

namespace godwit {
namespace {

std::string yaml_number(double value) {
  if (std::isinf(value)) return value > 0 ? ".inf" : "-.inf";
  return fmt::format("{}", value);
}

/// What follows a field's colon.
struct FieldPrinter {
  std::string operator()(const NumberField& field) const { return yaml_number(*field.value); }
  std::string operator()(const IntegerField& field) const { return std::to_string(*field.value); }
  std::string operator()(const ChoiceField& field) const { return std::string(field.names.at(field.get())); }
  std::string operator()(const PathField& field) const { return yaml_quoted(*field.value); }
  std::string operator()(const ConfigField& field) const { return *field.value; }
  std::string operator()(const std::string* text) const { return yaml_quoted(*text); }
  std::string operator()(const bool* flag) const { return *flag ? "true" : "false"; }
  std::string operator()(const ScenarioFields& /*section*/) const { return ""; }

  std::string operator()(const Period* span) const {
    if (span->to_s <= span->from_s) return "never";
    if (span->from_s == -kNever && span->to_s == kNever) return "always";
    return fmt::format("{{from_s: {}, to_s: {}}}", yaml_number(span->from_s), yaml_number(span->to_s));
  }

  std::string operator()(const DrawField& field) const {
    const Draw& law = *field.value;
    if (law.is_uniform) return fmt::format("{{from: {}, to: {}}}", law.min, law.max);
    std::string limits;
    if (std::isfinite(law.min)) limits += fmt::format(", min: {}", law.min);
    if (std::isfinite(law.max)) limits += fmt::format(", max: {}", law.max);
    if (law.min_magnitude > 0) limits += fmt::format(", min_magnitude: {}", law.min_magnitude);
    if (law.sigma == 0 && limits.empty()) return yaml_number(law.mean);
    return fmt::format("{{mean: {}, sigma: {}{}}}", law.mean, law.sigma, limits);
  }
};

void print_fields(const ScenarioFields& fields, int indent, bool with_comments, std::string& yaml) {
  for (const ScenarioField& field : fields) {
    const std::string value = std::visit(FieldPrinter{}, field.value);
    yaml += fmt::format("{:{}}{}:{}{}", "", indent, field.key, value.empty() ? "" : " ", value);
    const auto* choice = std::get_if<ChoiceField>(&field.value);
    const std::string help =
        choice != nullptr ? fmt::to_string(fmt::join(choice->names, ", ")) : std::string(field.help);
    yaml += with_comments && !help.empty() ? "  # " + help + "\n" : "\n";
    if (const auto* section = std::get_if<ScenarioFields>(&field.value))
      print_fields(*section, indent + 2, with_comments, yaml);
  }
}

}  // namespace

std::string to_yaml(Scenario scenario, bool with_comments) {
  std::string yaml;
  if (with_comments) {
    yaml =
        "# A Godwit scenario. A setting left out is that of `recovery`, or of the built-in that a `base:` line names.\n"
        "# A value drawn for each flight is one of:\n"
        "#   a number\n"
        "#   {from: A, to: B}       uniform, in steps of one\n"
        "#   {mean: M, sigma: S}    normal, redrawn until within any min, max and min_magnitude\n";
  }
  yaml += fmt::format("version: {}\n", kScenarioVersion);
  print_fields(fields_of(scenario), 0, with_comments, yaml);
  return yaml;
}

}  // namespace godwit
