#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace godwit {

/// One flag or positional argument. Commands are plain data, so that only main.cpp compiles CLI11.
struct Option {
  std::string name;        ///< "--out", or "LOG" for a positional argument.
  std::string value_name;  ///< "DIR". Empty for a flag that takes no value, and for a positional argument.
  std::string help;
  bool is_required = false;
  bool may_stand_alone = false;  ///< Its value may be left out, and is then empty.
  bool may_repeat = false;
};

/// What the user gave, by Option::name.
class Arguments {
 public:
  void set(const std::string& name, const std::string& value) { values_[name] = {value}; }
  void set_all(const std::string& name, const std::vector<std::string>& values) { values_[name] = values; }

  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  /// For a required option.
  [[nodiscard]] const std::string& at(const std::string& name) const { return all(name).front(); }
  [[nodiscard]] const std::vector<std::string>& all(const std::string& name) const { return values_.at(name); }
  [[nodiscard]] std::optional<std::string> find(const std::string& name) const {
    return has(name) ? std::optional(at(name)) : std::nullopt;
  }

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Command {
  std::string name;
  std::string help;
  std::vector<Option> options;
  /// Returns the exit status. An InputError becomes status 2, and any other exception 1.
  std::function<int(const Arguments&)> run;
};

}  // namespace godwit
