#include "files/config_node.hpp"

#include <fmt/format.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/geometry/so3.hpp"
#include "files/limits.hpp"
#include "files/line_reader.hpp"
#include "files/text.hpp"

namespace godwit {
namespace {

bool same_key(std::string_view a, std::string_view b) { return a.size() == b.size() && lower_case(a) == lower_case(b); }

// Text pasted from a web page has no-break spaces.
std::string with_plain_spaces(std::string_view line) {
  std::string plain;
  for (std::size_t at = 0; (at = line.find("\u00A0")) != std::string_view::npos; line.remove_prefix(at + 2)) {
    plain.append(line.substr(0, at)) += ' ';
  }
  return plain.append(line);
}

std::string too_deep() { return fmt::format("is nested more than {} deep; flatten it", kMaxYamlDepth); }

}  // namespace

ConfigNode ConfigNode::load(const std::filesystem::path& file) {
  LineReader lines(file);
  if (lines.file().size() > kMaxYamlBytes) {
    throw InputError(file, fmt::format("is larger than {} bytes; check that it is the YAML file", kMaxYamlBytes));
  }
  if (lines.file().size() == 0) throw InputError(file, "is empty; save it again, or do without it");
  std::string text;
  while (const auto line = lines.next()) {
    if (line->find('\0') != std::string_view::npos) throw lines.error("holds zero bytes; save it as UTF-8 text");
    if (line->starts_with('\t') && line->find(':') < line->find_first_of("#\"")) {
      throw lines.error("is indented with a tab, which YAML forbids; indent with spaces");
    }
    // OpenCV writes a directive that is not YAML.
    if (!line->starts_with("%YAML")) text += with_plain_spaces(*line);
    text += '\n';
  }
  return parse(text, file);
}

ConfigNode ConfigNode::parse(const std::string& text, const std::filesystem::path& name) {
  ConfigNode root;
  root.file_ = name.string();
  try {
    std::size_t values = 0;
    root.fill(YAML::Load(text), 0, values);
  } catch (const YAML::DeepRecursion& fault) {
    throw InputError(name, fault.mark.line + 1, too_deep());
  } catch (const YAML::Exception& fault) {
    throw InputError(name, std::max(fault.mark.line, 0) + 1,
                     fmt::format("is not valid YAML ({}); check the brackets, and indent with spaces", fault.msg));
  }
  return root;
}

void ConfigNode::fill(const YAML::Node& source, int depth, std::size_t& values) {
  if (depth > kMaxYamlDepth) throw InputError(file_, line_, too_deep());
  if (source.IsScalar()) {
    kind_ = Kind::kScalar;
    text_ = trimmed(source.Scalar());
    values += text_.size() / 100;
  }
  if (++values > kMaxYamlValues) {
    throw InputError(file_, line_, fmt::format("holds more than {} values; remove what is not needed", kMaxYamlValues));
  }
  if (!source.IsMap() && !source.IsSequence()) return;

  kind_ = source.IsMap() ? Kind::kMap : Kind::kList;
  std::set<std::string> seen;
  for (const auto& entry : source) {
    ConfigNode& item = items_.emplace_back();
    item.file_ = file_;
    item.line_ = std::max((is_map() ? entry.first.Mark() : entry.Mark()).line + 1, line_);
    if (is_map()) {
      item.key_ = trimmed(entry.first.Scalar()).substr(0, 100);
      item.place_ = place_.empty() ? item.key_ : place_ + "." + item.key_;
      if (!seen.insert(lower_case(item.key_)).second) throw item.error("is given twice; keep one");
    } else {
      item.place_ = fmt::format("{}[{}]", place_, items_.size() - 1);
    }
    item.fill(is_map() ? entry.second : static_cast<const YAML::Node&>(entry), depth + 1, values);
  }
}

void ConfigNode::expect_map() const {
  if (!is_map() && !is_empty()) throw error("is not a set of keys; write lines of the form 'key: value'");
}

const ConfigNode* ConfigNode::find(std::string_view key) const {
  expect_map();
  const auto found = std::ranges::find_if(items_, [&](const ConfigNode& item) { return same_key(item.key_, key); });
  return found == items_.end() ? nullptr : &*found;
}

const ConfigNode& ConfigNode::at(std::string_view key) const {
  if (const ConfigNode* found = find(key)) return *found;
  throw error(fmt::format("has no key '{}'; add it", key));
}

void ConfigNode::allow_keys(std::span<const std::string_view> keys) const {
  expect_map();
  for (const ConfigNode& item : items_) {
    if (std::ranges::none_of(keys, [&](std::string_view key) { return same_key(item.key_, key); })) {
      throw item.error(fmt::format("is not a known key; did you mean '{}'?", nearest(item.key_, keys)));
    }
  }
}

void ConfigNode::check_version(int newest) const {
  const ConfigNode* version = find("version");
  if (version != nullptr && version->as_integer(1, 1'000'000) > newest) {
    throw version->error(fmt::format("is newer than {}, the last that this Godwit reads; update Godwit", newest));
  }
}

const std::vector<ConfigNode>& ConfigNode::items() const {
  if (kind_ == Kind::kScalar) throw error("is a single value; give a list such as [1, 2]");
  return items_;
}

std::string ConfigNode::as_one_line() const {
  if (is_empty()) return "null";
  if (kind_ == Kind::kScalar) return yaml_quoted(text_);
  std::vector<std::string> parts;
  parts.reserve(items_.size());
  for (const ConfigNode& item : items_)
    parts.push_back(is_map() ? yaml_quoted(lower_case(item.key_)) + ": " + item.as_one_line() : item.as_one_line());
  if (is_list()) return fmt::format("[{}]", fmt::join(parts, ", "));
  std::ranges::sort(parts);
  return fmt::format("{{{}}}", fmt::join(parts, ", "));
}

const std::string& ConfigNode::as_string() const {
  if (is_empty()) throw error("has no value; give one, or remove the key");
  if (kind_ != Kind::kScalar) throw error("holds several values; give just one");
  return text_;
}

std::size_t ConfigNode::as_choice(std::initializer_list<std::string_view> choices) const {
  const auto* found = std::ranges::find_if(choices, [&](std::string_view one) { return same_key(as_string(), one); });
  if (found == choices.end()) {
    throw error(fmt::format("{} is not known; use one of {}", excerpt(text_), fmt::join(choices, ", ")));
  }
  return found - choices.begin();
}

bool ConfigNode::as_bool() const { return as_choice({"false", "true", "no", "yes", "off", "on"}) % 2 == 1; }

double ConfigNode::as_double() const {
  const std::optional<double> value = parse_double(as_string());
  if (value && std::isfinite(*value)) return *value;
  const bool has_comma = text_.find(',') != std::string::npos;
  throw error(fmt::format("{} is not a number; {}", excerpt(text_),
                          has_comma ? "use a decimal point and no comma" : "give one such as 0.5, with no unit"));
}

double ConfigNode::as_double(double lowest, double highest) const {
  const double value = as_double();
  if (value < lowest || value > highest) {
    throw error(fmt::format("{} is out of range; give a value from {} to {}", value, lowest, highest));
  }
  return value;
}

std::int64_t ConfigNode::as_integer(std::int64_t lowest, std::int64_t highest) const {
  const bool is_whole = as_double() == std::floor(as_double());
  const std::optional<std::int64_t> value = parse_scaled(text_, 0);
  if (!is_whole || !value || *value < lowest || *value > highest) {
    throw error(fmt::format("{} is out of range; give a whole number from {} to {}", excerpt(text_), lowest, highest));
  }
  return *value;
}

std::vector<double> ConfigNode::as_doubles() const {
  if (is_map()) return at("data").as_doubles();
  std::vector<double> values;
  for (const ConfigNode& item : items()) {
    const std::vector<double> row = item.is_list() ? item.as_doubles() : std::vector{item.as_double()};
    values.insert(values.end(), row.begin(), row.end());
  }
  return values;
}

std::vector<double> ConfigNode::as_doubles(std::size_t count) const {
  std::vector<double> values = as_doubles();
  if (values.size() != count) {
    throw error(fmt::format("has {} numbers; give {}, with decimal points", values.size(), count));
  }
  return values;
}

Eigen::Vector3d ConfigNode::as_vector3() const { return Eigen::Vector3d(as_doubles(3).data()); }

Eigen::Matrix3d ConfigNode::as_matrix3() const { return Eigen::Matrix3d(as_doubles(9).data()).transpose(); }

Eigen::Matrix3d ConfigNode::checked_rotation(const Eigen::Matrix3d& R) const {
  if (!R.isUnitary(2e-3)) throw error("is not a rotation; give three perpendicular unit rows, three decimals or more");
  if (R.determinant() < 0) throw error("is a mirror, not a rotation; flip the sign of one axis");
  return R.isUnitary(1e-12) ? R : renormalised(R);
}

InputError ConfigNode::error(std::string_view problem) const {
  return {file_, static_cast<std::uint64_t>(line_),
          place_.empty() ? std::string(problem) : fmt::format("{}: {}", printable(place_), problem)};
}

std::string yaml_quoted(const std::string& text) {
  YAML::Emitter yaml;
  yaml << YAML::DoubleQuoted << text;
  return yaml.c_str();
}

}  // namespace godwit
