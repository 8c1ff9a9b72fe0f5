#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "files/input_error.hpp"

namespace YAML {  // NOLINT(readability-identifier-naming)
class Node;
}

namespace godwit {

/// A value in a YAML file that knows where it came from. Keys match in any letter case.
/// Every reader throws an InputError such as "plane.yaml:14: camera.R_b_c: is a mirror, not a rotation; ...".
class ConfigNode {
 public:
  [[nodiscard]] static ConfigNode load(const std::filesystem::path& file);
  /// `name` stands for the file in messages.
  [[nodiscard]] static ConfigNode parse(const std::string& text, const std::filesystem::path& name);

  [[nodiscard]] bool is_map() const { return kind_ == Kind::kMap; }
  [[nodiscard]] bool is_list() const { return kind_ == Kind::kList; }
  /// As for a key with nothing after it.
  [[nodiscard]] bool is_empty() const { return kind_ == Kind::kEmpty; }

  /// Null if the key is absent.
  [[nodiscard]] const ConfigNode* find(std::string_view key) const;
  [[nodiscard]] const ConfigNode& at(std::string_view key) const;
  /// Throws at any other key, suggesting the nearest of these.
  void allow_keys(std::span<const std::string_view> keys) const;
  void allow_keys(std::initializer_list<std::string_view> keys) const { allow_keys({keys.begin(), keys.size()}); }
  /// Throws if the key `version` is present and later than `newest`.
  void check_version(int newest) const;

  /// The values of a list or a map.
  [[nodiscard]] const std::vector<ConfigNode>& items() const;
  /// This value's key in its map.
  [[nodiscard]] const std::string& key() const { return key_; }

  [[nodiscard]] const std::string& as_string() const;
  /// The index of the value among the choices.
  [[nodiscard]] std::size_t as_choice(std::initializer_list<std::string_view> choices) const;
  [[nodiscard]] bool as_bool() const;
  /// Always finite.
  [[nodiscard]] double as_double() const;
  [[nodiscard]] double as_double(double lowest, double highest) const;
  [[nodiscard]] std::int64_t as_integer(std::int64_t lowest, std::int64_t highest) const;
  /// A list, a list of rows, or OpenCV's map with `data`, row by row.
  [[nodiscard]] std::vector<double> as_doubles() const;
  [[nodiscard]] std::vector<double> as_doubles(std::size_t count) const;
  [[nodiscard]] Eigen::Vector3d as_vector3() const;
  [[nodiscard]] Eigen::Matrix3d as_matrix3() const;
  [[nodiscard]] Eigen::Matrix3d as_rotation() const { return checked_rotation(as_matrix3()); }
  /// The rotation nearest to `R`, which was read from this value. Throws if it is none.
  [[nodiscard]] Eigen::Matrix3d checked_rotation(const Eigen::Matrix3d& R) const;
  /// YAML that reads back the same, whatever the comments, the layout and the order of the keys were.
  [[nodiscard]] std::string as_one_line() const;

  [[nodiscard]] InputError error(std::string_view problem) const;

 private:
  enum class Kind : std::uint8_t { kEmpty, kScalar, kList, kMap };

  void fill(const YAML::Node& source, int depth, std::size_t& values);
  void expect_map() const;

  Kind kind_ = Kind::kEmpty;
  std::string file_;
  int line_ = 1;
  std::string place_;  // such as "camera.R_b_c[1]"
  std::string key_;
  std::string text_;
  std::vector<ConfigNode> items_;
};

/// Any text as a YAML value in double quotes.
[[nodiscard]] std::string yaml_quoted(const std::string& text);

}  // namespace godwit
