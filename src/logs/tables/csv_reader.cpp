#include "logs/tables/csv_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "files/limits.hpp"
#include "files/text.hpp"

namespace godwit {
namespace {

constexpr int kMaxTitleLines = 100;

std::string column_name(std::string_view cell) {
  cell = cell.substr(0, cell.find_first_of("[("));
  if (cell.starts_with('#')) cell.remove_prefix(1);
  std::string name = lower_case(trimmed(cell));
  std::ranges::replace_if(
      name, [](char c) { return c == ' ' || c == '-'; }, '_');
  return name;
}

std::string column_unit(std::string_view cell) {
  const std::size_t open = cell.find_first_of("[(");
  if (open == std::string_view::npos) return "";
  cell.remove_prefix(open + 1);
  return std::string(trimmed(cell.substr(0, cell.find_last_of("])"))));
}

bool means_missing(std::string_view cell) {
  const std::string word = lower_case(cell);
  return word.empty() || word == "na" || word == "n/a" || word == "#n/a" || word == "null" || word == "none";
}

// A spreadsheet's errors, such as #DIV/0! and #NAME?, start as comments do.
bool is_comment(std::string_view first_cell) {
  constexpr auto kErrors =
      std::to_array<std::string_view>({"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"});
  return first_cell.starts_with('#') && std::ranges::find(kErrors, first_cell) == kErrors.end();
}

// "[m/s]", "(m/s)" or "m/s". A dash stands for none.
std::string unit_in_cell(std::string_view cell) {
  if (cell.starts_with('#')) cell = trimmed(cell.substr(1));
  if (cell.starts_with('[') || cell.starts_with('(')) return column_unit(cell) == "-" ? "" : column_unit(cell);
  return cell == "-" ? "" : std::string(cell);
}

}  // namespace

std::string plain_unit(std::string_view written) {
  constexpr auto kSpellings = std::to_array<std::pair<std::string_view, std::string_view>>({{"\u00A0", ""},
                                                                                            {" ", ""},
                                                                                            {"^", ""},
                                                                                            {"\u00B2", "2"},
                                                                                            {"\u00B5", "u"},
                                                                                            {"\u03BC", "u"},
                                                                                            {"\u00B0", "deg"},
                                                                                            {"\xB2", "2"},
                                                                                            {"\xB5", "u"},
                                                                                            {"\xB0", "deg"},
                                                                                            {"s-1", "/s"},
                                                                                            {"s-2", "/s2"}});
  std::string unit = lower_case(written);
  for (const auto& [from, to] : kSpellings) {
    for (std::size_t at = 0; (at = unit.find(from, at)) != std::string::npos;) unit.replace(at, from.size(), to);
  }
  constexpr auto kWords = std::to_array<std::pair<std::string_view, std::string_view>>({{"sec", "s"},
                                                                                        {"seconds", "s"},
                                                                                        {"msec", "ms"},
                                                                                        {"milliseconds", "ms"},
                                                                                        {"usec", "us"},
                                                                                        {"microseconds", "us"},
                                                                                        {"nsec", "ns"},
                                                                                        {"nanoseconds", "ns"},
                                                                                        {"degrees", "deg"},
                                                                                        {"radians", "rad"},
                                                                                        {"meters", "m"},
                                                                                        {"metres", "m"},
                                                                                        {"feet", "ft"},
                                                                                        {"knots", "kt"},
                                                                                        {"m/s/s", "m/s2"},
                                                                                        {"rad/sec", "rad/s"},
                                                                                        {"deg/sec", "deg/s"}});
  const auto* word = std::ranges::find(kWords, unit, [](const auto& pair) { return pair.first; });
  return word == kWords.end() ? unit : std::string(word->second);
}

CsvReader::CsvReader(const std::filesystem::path& path, std::initializer_list<std::string_view> key_names, Notes& notes)
    : lines_(path), notes_(notes) {
  while (lines_.line_number() < kMaxTitleLines) {
    const std::optional<std::string_view> line = lines_.next();
    if (!line) break;
    if (line->find('\0') != std::string_view::npos)
      throw error("has zero bytes, and so no header; restore the file, or save it as UTF-8");
    if (!try_header(*line, key_names)) continue;
    take_any_row_of_units();
    return;
  }
  if (lines_.line_number() == 0) throw InputError(path, "is empty; restore the file, or remove its folder");
  throw header_error(
      fmt::format("no header names a column '{}'; add a first line that names the columns", *key_names.begin()));
}

bool CsvReader::try_header(std::string_view line, std::initializer_list<std::string_view> key_names) {
  // The separator is the one that makes the most cells.
  std::size_t most = 0;
  char best = ',';
  for (const char candidate : {',', ';', '\t', '|'}) {
    split_alone(line, candidate);
    if (cells().size() > most) best = candidate;
    most = std::max(most, cells().size());
  }
  split_alone(line, best);
  while (!cells().empty() && cells().back().empty()) rows_.cells().pop_back();
  columns_.clear();
  for (const std::string_view cell : cells()) columns_.push_back({column_name(cell), column_unit(cell)});
  header_line_ = lines_.line_number();
  for (const std::string_view key_name : key_names) {
    if (const std::optional<std::size_t> column = find(key_name)) {
      key_column_ = *column;
      return true;
    }
  }
  header_line_ = 1;
  return false;
}

void CsvReader::take_any_row_of_units() {
  has_unread_row_ = split_next_row();
  if (!has_unread_row_ || cells().size() <= key_column_) return;
  constexpr auto kKeyUnits = std::to_array<std::string_view>({"ns", "us", "ms", "s", "deg", "rad"});
  if (std::ranges::find(kKeyUnits, plain_unit(unit_in_cell(cells()[key_column_]))) == kKeyUnits.end()) return;
  has_unread_row_ = false;
  for (std::size_t i = 0; i < std::min(cells().size(), columns_.size()); ++i) {
    const std::string unit = unit_in_cell(cells()[i]);
    Column& column = columns_[i];
    if (!column.unit.empty() && !unit.empty() && plain_unit(column.unit) != plain_unit(unit)) {
      throw error(fmt::format("gives column {} the unit {}, and the header gives it {}; keep one", excerpt(column.name),
                              excerpt(unit), excerpt(column.unit)));
    }
    if (!unit.empty()) column.unit = unit;
  }
}

bool CsvReader::split_next_row() {
  const auto is_blank = [](std::string_view cell) { return cell.empty() || cell == "\x1A"; };  // DOS ends files so
  while (std::optional<std::string_view> line = lines_.next()) {
    const std::uint64_t first_line = line_number();
    const bool is_remark = line->starts_with("# ");
    for (std::size_t bytes = 0; !rows_.add_line(*line); bytes += line->size() + 1) {
      if (is_remark || (!lines_.line_was_ended() && line_number() == first_line)) break;
      line = lines_.next();
      if (!line || bytes > kMaxLineBytes)
        throw InputError(path(), first_line, "opens a quote that is never closed; close it");
    }
    rows_.end_row();
    if (!std::ranges::all_of(cells(), is_blank)) return true;
  }
  return false;
}

std::optional<std::size_t> CsvReader::find(std::string_view name) const {
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (columns_[i].name != name) continue;
    if (found) throw header_error(fmt::format("has two columns named '{}'; keep one", name));
    found = i;
    columns_[i].is_sought = true;
  }
  return found;
}

std::size_t CsvReader::require(std::string_view name) const {
  if (const std::optional<std::size_t> column = find(name)) return *column;
  throw header_error(fmt::format("has no column '{}'; add it, or correct the header", name));
}

void CsvReader::warn_of_unused_columns() {
  for (const Column& column : columns_) {
    if (column.is_sought || column.name.empty()) continue;
    notes_.count("unused " + path().string(),
                 header_error(fmt::format("column {} is not used", excerpt(column.name))).what());
  }
}

void CsvReader::split_alone(std::string_view line, char separator) {
  rows_.set_separator(separator_ = separator);
  if (!rows_.add_line(line)) rows_.end_row();
}

bool CsvReader::is_cut_off() const {
  if (lines_.line_was_ended()) return false;
  const std::string_view last = cells().back();
  return cells().size() < columns_.size() || last.find('\0') != std::string_view::npos ||
         (!last.empty() && std::string_view("-+eE").find(last.back()) != std::string_view::npos &&
          last.find_first_not_of("-+eE.,0123456789") == std::string_view::npos);
}

bool CsvReader::next_row() {
  while (std::exchange(has_unread_row_, false) || split_next_row()) {
    if (is_comment(cells().front())) continue;
    if (is_cut_off()) {
      notes_.warn(fmt::format("{}: the file is cut off inside this row, which is left out", place()));
      return false;
    }
    while (cells().size() > columns_.size() && cells().back().empty()) rows_.cells().pop_back();
    if (cells().size() == columns_.size()) return true;
    const bool may_be_decimal_commas = separator_ == ',' && cells().size() > columns_.size();
    throw error(fmt::format("has {} values, and the header has {}; {}", cells().size(), columns_.size(),
                            may_be_decimal_commas ? "with decimal commas, separate the columns by semicolons"
                                                  : "complete the row, or remove it"));
  }
  return false;
}

std::string_view CsvReader::with_decimal_point(std::size_t column) {
  const std::string_view cell = cells()[column];
  const auto is_mark = [](char c) { return c == '.' || c == ','; };
  const auto* mark = std::ranges::find_if(cell, is_mark);
  if (mark == cell.end()) return cell;
  if (decimal_mark_ == 0) decimal_mark_ = *mark;
  if (*mark != decimal_mark_ || std::any_of(mark + 1, cell.end(), is_mark)) {
    throw error(fmt::format("{} {} is ambiguous; use one decimal mark throughout, and no thousands separators",
                            name(column), excerpt(cell)));
  }
  if (*mark == '.') return cell;
  respelt_ = cell;
  respelt_[mark - cell.begin()] = '.';
  return respelt_;
}

double CsvReader::number(std::size_t column) {
  if (const std::optional<double> value = parse_double(with_decimal_point(column))) return *value;
  if (means_missing(cells()[column])) return std::numeric_limits<double>::quiet_NaN();
  throw error(
      fmt::format("{} {} is not a number; correct it, or remove the row", name(column), excerpt(cells()[column])));
}

bool CsvReader::is_missing(std::size_t column) const {
  const std::string_view cell = cells()[column];
  if (!cell.empty() && cell.back() >= '0' && cell.back() <= '9') return false;
  return means_missing(cell) || lower_case(cell) == "nat" || !std::isfinite(parse_double(cell).value_or(0));
}

Time CsvReader::stamp(std::size_t column, int exponent) {
  const std::optional<std::int64_t> ns = parse_scaled(with_decimal_point(column), exponent);
  if (ns && TimeSpan{-kLatestStamp, kLatestStamp}.contains(Time(*ns))) return Time(*ns);
  const bool is_number = parse_double(with_decimal_point(column)).has_value();
  throw error(fmt::format("{} {} is not a time; {}", name(column), excerpt(cells()[column]),
                          is_number ? "check the unit in the header" : "correct it, or remove the row"));
}

std::string CsvReader::place() const { return fmt::format("{}:{}", path().string(), line_number()); }

}  // namespace godwit
