#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/earth/atmosphere.hpp"
#include "logs/tables/csv_reader.hpp"

// Columns that convert from the unit in their header, once, to the unit of the samples.
namespace godwit {

enum class Quantity : std::uint8_t { kRate, kAcceleration, kField, kPressure, kTemperature, kSpeed, kLength, kAngle };

class NumberColumn {
 public:
  /// `usual_unit` stands in where the header gives none; if empty, the header must. Throws InputError.
  NumberColumn(const CsvReader& table, std::string_view name, Quantity quantity, std::string_view usual_unit);
  /// Empty if the table has no such column.
  [[nodiscard]] static std::optional<NumberColumn> find(const CsvReader& table, std::string_view name,
                                                        Quantity quantity, std::string_view usual_unit);

  [[nodiscard]] double read(CsvReader& table) const { return table.number(index_) * scale_ + zero_; }

 private:
  std::size_t index_;
  double scale_ = 1;
  double zero_ = 0;
};

/// Empty if the column is absent, or its cell holds no finite number.
[[nodiscard]] std::optional<double> read_optional(const std::optional<NumberColumn>& column, CsvReader& table);

/// The optional column `arrival [ns]`, which keeps the order in which a live run got its samples.
class ArrivalColumn {
 public:
  explicit ArrivalColumn(const CsvReader& table) : index_(table.find("arrival")) {}

  [[nodiscard]] Time read_or(CsvReader& table, Time usual) const { return index_ ? table.stamp(*index_, 0) : usual; }

 private:
  std::optional<std::size_t> index_;
};

/// The table's key column, read as time.
class StampColumn {
 public:
  explicit StampColumn(const CsvReader& table);

  /// True if the row has no time, and is to be skipped.
  [[nodiscard]] static bool is_missing(const CsvReader& table) { return table.is_missing(table.key_column()); }
  [[nodiscard]] Time read(CsvReader& table);
  /// Call at the end of the table. Throws InputError if so many stamps repeat that they must have been rounded.
  void check_rounding(const CsvReader& table) const;

 private:
  int exponent_ = 0;
  Time last_{};
  std::uint64_t rows_ = 0;
  std::uint64_t repeats_ = 0;
  std::uint64_t first_repeat_line_ = 0;
  std::string first_repeat_;
};

}  // namespace godwit
