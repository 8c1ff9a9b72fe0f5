#include "cli/values.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/geometry/so3.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"

namespace godwit {

std::optional<double> number_between(const Arguments& arguments, const std::string& name, double lowest,
                                     double highest) {
  const std::optional<std::string> text = arguments.find(name);
  if (!text) return std::nullopt;
  const double value = parse_double(*text).value_or(NAN);
  if (value >= lowest && value <= highest) return value;
  throw InputError(
      fmt::format("{}: {} will not do; give a number from {} to {}", name, excerpt(*text), lowest, highest));
}

std::optional<std::size_t> choice_of(const Arguments& arguments, const std::string& name,
                                     std::initializer_list<std::string_view> choices) {
  const std::optional<std::string> text = arguments.find(name);
  if (!text) return std::nullopt;
  const auto* found = std::ranges::find(choices, lower_case(*text));
  if (found != choices.end()) return found - choices.begin();
  throw InputError(fmt::format("{}: {} will not do; give one of {}", name, excerpt(*text), fmt::join(choices, ", ")));
}

Option fov_option() {
  return {"--fov", "DEG", "The horizontal field of view from a data sheet, in place of a calibration"};
}

std::optional<double> chosen_fov_rad(const Arguments& arguments) {
  const std::optional<double> fov_deg = number_between(arguments, "--fov", 5, 170);
  if (!fov_deg) return std::nullopt;
  if (arguments.has("--camera")) throw InputError("--fov stands in for --camera; give one of the two");
  return radians(*fov_deg);
}

std::optional<std::int64_t> whole_number(const Arguments& arguments, const std::string& name, std::int64_t lowest,
                                         std::int64_t highest) {
  const std::optional<std::string> text = arguments.find(name);
  if (!text) return std::nullopt;
  const std::optional<std::int64_t> value = parse_integer(*text);
  if (!value || *value < lowest || *value > highest) {
    throw InputError(
        fmt::format("{}: {} will not do; give a whole number from {} to {}", name, excerpt(*text), lowest, highest));
  }
  return value;
}

}  // namespace godwit
