#pragma once

#include <functional>
#include <string>
#include <type_traits>

#include "godwit/config.hpp"
#include "option_lists.inc"

// Each member of a `struct ...Options` has a name, such as "compass.gate.sigma", by which Config::tuning sets it.
namespace godwit {

/// Shows a visitor each number of some options, which it may change. A Time is in seconds, and a flag is 0 or 1.
class OptionWalk {
 public:
  using Visit = std::function<void(const std::string& name, double& value, bool is_whole)>;

  explicit OptionWalk(Visit visit) : visit_(std::move(visit)) {}

  template <typename Option>
  [[gnu::cold]] void operator()(std::string_view name, Option& option) {
    if constexpr (std::is_arithmetic_v<Option>) {
      option = static_cast<Option>(visited(name, static_cast<double>(option), std::is_integral_v<Option>));
    } else if constexpr (std::is_same_v<Option, Time>) {
      option = from_seconds(visited(name, to_seconds(option), false));
    } else {
      const std::size_t outer = enter(name);
      if constexpr (requires { option.size(); }) {
        for (int i = 0; i < std::ssize(option); ++i) (*this)(std::to_string(i), option[i]);
      } else {
        walk_options(*this, option, &option);
      }
      path_.resize(outer);
    }
  }

 private:
  /// Returns the length that the path had.
  std::size_t enter(std::string_view name);
  double visited(std::string_view name, double value, bool is_whole);

  Visit visit_;
  std::string path_;
};

/// One that sets what `tuning` names.
[[nodiscard]] OptionWalk tuner(const Tuning& tuning);

template <typename Options>
[[nodiscard]] Options tuned(const Tuning& tuning, std::string_view name) {
  Options options;
  if (!tuning.empty()) tuner(tuning)(name, options);
  return options;
}

}  // namespace godwit
