#include "logs/records.hpp"

#include <limits>

namespace godwit {

double RecordField::read(std::string_view record, std::size_t item) const {
  const std::size_t at = offset + item * item_bytes;
  switch (item < items && at + item_bytes <= record.size() ? type : FieldType::kOpaque) {
    case FieldType::kI8:
      return scale * load<std::int8_t>(record, at);
    case FieldType::kU8:
      return scale * load<std::uint8_t>(record, at);
    case FieldType::kI16:
      return scale * load<std::int16_t>(record, at);
    case FieldType::kU16:
      return scale * load<std::uint16_t>(record, at);
    case FieldType::kI32:
      return scale * load<std::int32_t>(record, at);
    case FieldType::kU32:
      return scale * load<std::uint32_t>(record, at);
    case FieldType::kI64:
      return scale * static_cast<double>(load<std::int64_t>(record, at));
    case FieldType::kU64:
      return scale * static_cast<double>(load<std::uint64_t>(record, at));
    case FieldType::kF32:
      return scale * load<float>(record, at);
    case FieldType::kF64:
      return scale * load<double>(record, at);
    default:
      return std::numeric_limits<double>::quiet_NaN();
  }
}

RecordField RecordFormat::field(std::string_view field_name, std::string_view other_name) const {
  auto found = fields.find(field_name);
  if (found == fields.end() && !other_name.empty()) found = fields.find(other_name);
  return found == fields.end() ? RecordField{} : found->second;
}

}  // namespace godwit
