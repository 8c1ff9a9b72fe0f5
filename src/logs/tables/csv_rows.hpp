#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct csv_parser;  // NOLINT(readability-identifier-naming)

namespace godwit {

/// Splits lines into cells with libcsv. A quoted cell may hold separators, doubled quotes and line breaks.
class CsvRows {
 public:
  CsvRows();

  void set_separator(char separator);
  /// True if the line ends a row, and false if a quote is still open.
  [[nodiscard]] bool add_line(std::string_view line);
  /// Ends the row even if a quote is open.
  void end_row();

  /// Of the row that has ended, trimmed, and never none. They are valid until the next line.
  [[nodiscard]] std::vector<std::string_view>& cells() { return cells_; }
  [[nodiscard]] const std::vector<std::string_view>& cells() const { return cells_; }

 private:
  static void add_cell(void* text, std::size_t bytes, void* rows);
  static void finish_row(int ending, void* rows);

  std::unique_ptr<csv_parser, void (*)(csv_parser*)> parser_;
  std::string text_;
  std::vector<std::size_t> cell_ends_;
  std::vector<std::string_view> cells_;
  bool is_open_ = false;
};

}  // namespace godwit
