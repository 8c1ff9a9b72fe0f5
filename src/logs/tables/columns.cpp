#include "logs/tables/columns.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "files/text.hpp"

namespace godwit {
namespace {

struct Unit {
  Quantity quantity;
  std::string_view name;
  double scale;
  double zero = 0;
};

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr auto kUnits = std::to_array<Unit>({
    {Quantity::kRate, "rad/s", 1},
    {Quantity::kRate, "deg/s", kRadiansPerDegree},
    {Quantity::kAcceleration, "m/s^2", 1},
    {Quantity::kAcceleration, "g", kStandardGravityMps2},
    {Quantity::kField, "nT", 1},
    {Quantity::kField, "uT", 1e3},
    {Quantity::kField, "gauss", 1e5},
    {Quantity::kField, "mgauss", 1e2},
    {Quantity::kField, "T", 1e9},
    {Quantity::kPressure, "Pa", 1},
    {Quantity::kPressure, "hPa", 1e2},
    {Quantity::kPressure, "mbar", 1e2},
    {Quantity::kPressure, "kPa", 1e3},
    {Quantity::kTemperature, "K", 1},
    {Quantity::kTemperature, "degC", 1, 273.15},
    {Quantity::kSpeed, "m/s", 1},
    {Quantity::kSpeed, "km/h", 1 / 3.6},
    {Quantity::kSpeed, "kt", 1852.0 / 3600},
    {Quantity::kLength, "m", 1},
    {Quantity::kLength, "ft", 0.3048},
    {Quantity::kAngle, "rad", 1},
    {Quantity::kAngle, "deg", kRadiansPerDegree},
});

}  // namespace

NumberColumn::NumberColumn(const CsvReader& table, std::string_view name, Quantity quantity,
                           std::string_view usual_unit)
    : index_(table.require(name)) {
  const std::string_view written = table.unit(index_).empty() ? usual_unit : table.unit(index_);
  std::vector<std::string_view> known;
  for (const Unit& unit : kUnits) {
    if (unit.quantity != quantity) continue;
    if (plain_unit(unit.name) == plain_unit(written)) {
      scale_ = unit.scale;
      zero_ = unit.zero;
      return;
    }
    known.push_back(unit.name);
  }
  throw table.header_error(fmt::format("column '{}' has {}; put one of these in brackets after its name: {}", name,
                                       written.empty() ? "no unit" : "the unknown unit " + excerpt(written),
                                       fmt::join(known, ", ")));
}

std::optional<NumberColumn> NumberColumn::find(const CsvReader& table, std::string_view name, Quantity quantity,
                                               std::string_view usual_unit) {
  if (!table.find(name)) return std::nullopt;
  return NumberColumn(table, name, quantity, usual_unit);
}

std::optional<double> read_optional(const std::optional<NumberColumn>& column, CsvReader& table) {
  if (!column) return std::nullopt;
  const double value = column->read(table);
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

StampColumn::StampColumn(const CsvReader& table) {
  std::string unit = plain_unit(table.unit(table.key_column()));
  if (unit.empty()) unit = table.name(table.key_column()).ends_with("_s") ? "s" : "ns";
  for (const std::string_view known : {"ns", "us", "ms", "s"}) {
    if (unit == known) return;
    exponent_ += 3;
  }
  throw table.header_error(fmt::format("the stamps have the unknown unit {}; use ns, us, ms or s", excerpt(unit)));
}

Time StampColumn::read(CsvReader& table) {
  const Time time = table.stamp(table.key_column(), exponent_);
  // A slow sensor logged at a fast rate repeats its stamps too, but they are seldom round.
  const bool is_round = time % std::chrono::milliseconds(10) == Time::zero();
  if (rows_++ > 0 && time == last_ && is_round && repeats_++ == 0) {
    first_repeat_line_ = table.line_number();
    first_repeat_ = table.text(table.key_column());
  }
  return last_ = time;
}

void StampColumn::check_rounding(const CsvReader& table) const {
  // A file with every row twice is merely repetitive.
  if (repeats_ < 3 || 2 * repeats_ <= rows_) return;
  throw InputError(table.path(), first_repeat_line_,
                   fmt::format("the stamp {} repeats, as do {} of {}: they were likely rounded, as a spreadsheet does, "
                               "or are whole seconds; export them again as whole nanoseconds, with every digit",
                               excerpt(first_repeat_), repeats_, rows_));
}

}  // namespace godwit
