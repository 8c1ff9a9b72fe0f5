#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// What ULog and DataFlash share: a file of little-endian records whose layouts the file itself defines.
namespace godwit {

static_assert(std::endian::native == std::endian::little);

/// The caller has checked that the bytes are there.
template <typename Number>
[[nodiscard]] Number load(std::string_view bytes, std::size_t offset = 0) {
  Number value;
  std::memcpy(&value, bytes.data() + offset, sizeof value);
  return value;
}

enum class FieldType : std::uint8_t { kI8, kU8, kI16, kU16, kI32, kU32, kI64, kU64, kF32, kF64, kOpaque };

/// NaN for an opaque type.
[[nodiscard]] double load_number(FieldType type, std::string_view bytes, std::size_t offset);

struct RecordField {
  FieldType type = FieldType::kOpaque;
  std::size_t offset = 0;
  std::size_t item_bytes = 0;
  std::size_t items = 1;
  double scale = 1;

  /// NaN if the record is too short, or the field holds no such number.
  [[nodiscard]] double read(std::string_view record, std::size_t item = 0) const {
    const std::size_t at = offset + item * item_bytes;
    if (item >= items || at + item_bytes > record.size()) return std::numeric_limits<double>::quiet_NaN();
    return scale * (type == FieldType::kF32 ? load<float>(record, at) : load_number(type, record, at));
  }
};

struct RecordFormat {
  std::string name;
  int instance = 0;
  std::map<std::string, RecordField, std::less<>> fields;

  /// The first of these that exists, or else a field that reads as NaN.
  [[nodiscard]] RecordField field(std::string_view field_name, std::string_view other_name = "") const;
  [[nodiscard]] bool has(std::string_view field_name) const { return fields.contains(field_name); }
};

struct Record {
  std::size_t id = 0;  ///< Small, and tied to one format until the next record with `is_new_format`.
  bool is_new_format = false;
  const RecordFormat* format = nullptr;
  std::string_view bytes;
};

/// The value that each parameter first had.
using Parameters = std::map<std::string, double, std::less<>>;
inline constexpr std::size_t kMaxParameters = 20'000;

class RecordStream {
 public:
  virtual ~RecordStream() = default;
  /// Valid until the next call. Empty at the end.
  [[nodiscard]] virtual std::optional<Record> next() = 0;
  /// Those met so far.
  [[nodiscard]] virtual const Parameters& parameters() const = 0;
};

}  // namespace godwit
