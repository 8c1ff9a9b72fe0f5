#include "logs/binary/records.hpp"

namespace godwit {

double load_number(FieldType type, std::string_view bytes, std::size_t offset) {
  switch (type) {
    case FieldType::kI8:
      return load<std::int8_t>(bytes, offset);
    case FieldType::kU8:
      return load<std::uint8_t>(bytes, offset);
    case FieldType::kI16:
      return load<std::int16_t>(bytes, offset);
    case FieldType::kU16:
      return load<std::uint16_t>(bytes, offset);
    case FieldType::kI32:
      return load<std::int32_t>(bytes, offset);
    case FieldType::kU32:
      return load<std::uint32_t>(bytes, offset);
    case FieldType::kI64:
      return static_cast<double>(load<std::int64_t>(bytes, offset));
    case FieldType::kU64:
      return static_cast<double>(load<std::uint64_t>(bytes, offset));
    case FieldType::kF32:
      return load<float>(bytes, offset);
    case FieldType::kF64:
      return load<double>(bytes, offset);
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
