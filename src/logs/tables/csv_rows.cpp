#include "logs/tables/csv_rows.hpp"

#include <csv.h>

#include <utility>

#include "files/text.hpp"

namespace godwit {

CsvRows::CsvRows()
    : parser_(new csv_parser, [](csv_parser* parser) {
        csv_free(parser);
        delete parser;
      }) {
  csv_init(parser_.get(), CSV_REPALL_NL);
}

void CsvRows::set_separator(char separator) { csv_set_delim(parser_.get(), separator); }

bool CsvRows::add_line(std::string_view line) {
  if (!std::exchange(is_open_, true)) {
    text_.clear();
    cell_ends_.clear();
  }
  for (const std::string_view part : {line, std::string_view("\n")})
    csv_parse(parser_.get(), part.data(), part.size(), add_cell, finish_row, this);
  return !is_open_;
}

void CsvRows::end_row() {
  if (is_open_) csv_fini(parser_.get(), add_cell, finish_row, this);
}

void CsvRows::add_cell(void* text, std::size_t bytes, void* rows) {
  CsvRows& self = *static_cast<CsvRows*>(rows);
  self.cell_ends_.push_back(self.text_.append(static_cast<const char*>(text), bytes).size());
}

void CsvRows::finish_row(int /*ending*/, void* rows) {
  CsvRows& self = *static_cast<CsvRows*>(rows);
  self.is_open_ = false;
  self.cells_.clear();
  std::size_t start = 0;
  for (const std::size_t end : self.cell_ends_) {
    self.cells_.push_back(trimmed(std::string_view(self.text_).substr(start, end - start)));
    start = end;
  }
  if (self.cells_.empty()) self.cells_.emplace_back();
}

}  // namespace godwit
