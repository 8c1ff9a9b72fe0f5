#pragma once

#include <initializer_list>
#include <string_view>

#include "cli/command.hpp"

// The values of options, checked.
namespace godwit {

/// Throws InputError unless the option is absent or a number within the limits.
[[nodiscard]] std::optional<double> number_between(const Arguments& arguments, const std::string& name, double lowest,
                                                   double highest);
/// The index of the value among the choices. Throws InputError if it is none.
[[nodiscard]] std::optional<std::size_t> choice_of(const Arguments& arguments, const std::string& name,
                                                   std::initializer_list<std::string_view> choices);

[[nodiscard]] Option fov_option();
[[nodiscard]] std::optional<double> chosen_fov_rad(const Arguments& arguments);
/// Throws InputError unless the option is absent or a whole number within the limits.
[[nodiscard]] std::optional<std::int64_t> whole_number(const Arguments& arguments, const std::string& name,
                                                       std::int64_t lowest, std::int64_t highest);

}  // namespace godwit
