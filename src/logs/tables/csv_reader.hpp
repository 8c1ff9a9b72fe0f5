#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/line_reader.hpp"
#include "logs/notes.hpp"
#include "logs/tables/csv_rows.hpp"

namespace godwit {

/// One spelling for "m s^-2", "m/s²" and "M/S^2".
[[nodiscard]] std::string plain_unit(std::string_view written);

/// A table with a header, as programs and spreadsheets save it: any of four separators, quotes, decimal commas,
/// title lines, a row of units, comments and empty rows. Anything malformed or ambiguous throws an InputError with its
/// line.
class CsvReader {
 public:
  /// The header is the first line with a column of one of these names.
  CsvReader(const std::filesystem::path& path, std::initializer_list<std::string_view> key_names, Notes& notes);

  /// Names are in lower case with underscores, and have no unit: "#Air Temperature [K]" is "air_temperature".
  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const;
  [[nodiscard]] std::size_t require(std::string_view name) const;
  [[nodiscard]] std::size_t key_column() const { return key_column_; }
  [[nodiscard]] const std::string& name(std::size_t column) const { return columns_[column].name; }
  /// What the header has in brackets, or the row under it, as written.
  [[nodiscard]] const std::string& unit(std::size_t column) const { return columns_[column].unit; }

  /// Warns of the columns that find() was never asked for, as one may be a misspelt optional column.
  void warn_of_unused_columns();

  /// False at the end. A last row that was cut off is left out, with a warning.
  [[nodiscard]] bool next_row();
  [[nodiscard]] std::string_view text(std::size_t column) const { return cells()[column]; }
  /// True if the cell is empty, or has a word such as "nan" or "NA".
  [[nodiscard]] bool is_missing(std::size_t column) const;
  /// NaN if the cell is empty.
  [[nodiscard]] double number(std::size_t column);
  /// Exactly, for a cell in units of 10^`exponent` ns.
  [[nodiscard]] Time stamp(std::size_t column, int exponent);

  /// "FILE:LINE"
  [[nodiscard]] std::string place() const;
  [[nodiscard]] InputError error(std::string_view problem) const { return lines_.error(problem); }
  [[nodiscard]] InputError header_error(std::string_view problem) const { return {path(), header_line_, problem}; }
  [[nodiscard]] const std::filesystem::path& path() const { return lines_.file().path(); }
  [[nodiscard]] std::uint64_t line_number() const { return lines_.line_number(); }

 private:
  struct Column {
    std::string name;
    std::string unit;
    mutable bool is_sought = false;
  };

  bool try_header(std::string_view line, std::initializer_list<std::string_view> key_names);
  void take_any_row_of_units();
  /// Passes over blank rows. False at the end.
  bool split_next_row();
  [[nodiscard]] const std::vector<std::string_view>& cells() const { return rows_.cells(); }
  void split_alone(std::string_view line, char separator);
  [[nodiscard]] bool is_cut_off() const;
  std::string_view with_decimal_point(std::size_t column);

  LineReader lines_;
  Notes& notes_;
  char separator_ = ',';
  char decimal_mark_ = 0;  // the first that a number used
  std::uint64_t header_line_ = 1;
  std::size_t key_column_ = 0;
  std::vector<Column> columns_;
  CsvRows rows_;
  bool has_unread_row_ = false;  // the one that was split in search of units
  std::string respelt_;
};

}  // namespace godwit
