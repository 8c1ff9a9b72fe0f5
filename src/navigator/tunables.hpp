#pragma once

#include <map>
#include <optional>
#include <string>

namespace godwit {

/// An option that Config::tuning can set.
struct Tunable {
  double usual = 0;
  bool is_whole = false;

  /// What to give in place of a value that this option cannot have.
  [[nodiscard]] std::optional<std::string> remedy_for(double value) const;
};

/// By name.
[[nodiscard]] const std::map<std::string, Tunable>& tunables();

}  // namespace godwit
