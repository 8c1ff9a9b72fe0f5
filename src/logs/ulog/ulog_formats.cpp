#include "logs/ulog/ulog_formats.hpp"

#include <array>
#include <utility>

#include "files/text.hpp"

namespace godwit {
namespace {

constexpr int kMaxUlogNesting = 16;
constexpr std::size_t kMaxUlogRecordBytes = 65'535;
constexpr std::size_t kMaxUlogDefinitionBytes = 4 << 20;  // PX4 1.16 defines about 100 kB

struct UlogType {
  std::string_view name;
  FieldType type;
  std::size_t bytes;
};

constexpr auto kUlogTypes = std::to_array<UlogType>({{"int8_t", FieldType::kI8, 1},
                                                     {"uint8_t", FieldType::kU8, 1},
                                                     {"int16_t", FieldType::kI16, 2},
                                                     {"uint16_t", FieldType::kU16, 2},
                                                     {"int32_t", FieldType::kI32, 4},
                                                     {"uint32_t", FieldType::kU32, 4},
                                                     {"int64_t", FieldType::kI64, 8},
                                                     {"uint64_t", FieldType::kU64, 8},
                                                     {"float", FieldType::kF32, 4},
                                                     {"double", FieldType::kF64, 8},
                                                     {"bool", FieldType::kU8, 1},
                                                     {"char", FieldType::kOpaque, 1}});

// Removes and returns what comes before the separator.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view first = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), first.size() + 1));
  return first;
}

// As "receiver.latitude". Only a topic of usual size has them, or nesting could multiply them without end.
void add_nested_fields(std::string_view name, std::size_t offset, const UlogLayout& nested, UlogLayout& layout) {
  constexpr std::size_t kMostFields = 128;
  constexpr std::size_t kLongestName = 64;
  if (layout.format.fields.size() + nested.format.fields.size() > kMostFields) return;
  for (auto [inner_name, field] : nested.format.fields) {
    field.offset += offset;
    if (name.size() + inner_name.size() < kLongestName)
      layout.format.fields.emplace(std::string(name) + "." + inner_name, field);
  }
}

}  // namespace

void UlogFormats::define(std::string_view definition) {
  defined_bytes_ += definition.size() + sizeof(Entry);
  if (defined_bytes_ > kMaxUlogDefinitionBytes) return;
  const std::string_view name = take_until(definition, ':');
  entries_.try_emplace(std::string(name), Entry{std::string(definition)});
}

const UlogLayout* UlogFormats::resolve(std::string_view name, int depth) {
  const auto found = entries_.find(name);
  if (found == entries_.end() || depth > kMaxUlogNesting) return nullptr;
  Entry& entry = found->second;
  // Marking it first also ends a layout that contains itself.
  if (std::exchange(entry.is_tried, true)) return entry.layout ? &*entry.layout : nullptr;

  UlogLayout layout{.format = {.name = found->first}};
  for (std::string_view rest = entry.fields; !rest.empty();) {
    std::string_view field_name = take_until(rest, ';');
    if (field_name.empty()) continue;
    const std::string_view type = take_until(field_name, ' ');
    std::optional<RecordField> field = parse_type(type, depth);
    if (!field) return nullptr;
    field->offset = layout.full_bytes;
    layout.full_bytes += field->items * field->item_bytes;
    if (layout.full_bytes > kMaxUlogRecordBytes) return nullptr;
    if (field_name.starts_with("_padding")) continue;
    layout.shortest_bytes = layout.full_bytes;
    layout.format.fields.emplace(field_name, *field);
    if (field->type != FieldType::kOpaque) continue;
    if (const UlogLayout* nested = resolve(type, depth + 1))
      add_nested_fields(field_name, field->offset, *nested, layout);
  }
  return &entry.layout.emplace(std::move(layout));
}

std::optional<RecordField> UlogFormats::parse_type(std::string_view type, int depth) {
  const std::string_view name = take_until(type, '[');
  const std::int64_t items = type.empty() ? 1 : parse_integer(take_until(type, ']')).value_or(-1);
  if (items < 0 || std::cmp_greater(items, kMaxUlogRecordBytes)) return std::nullopt;
  for (const UlogType& known : kUlogTypes) {
    if (known.name == name) return RecordField{known.type, 0, known.bytes, static_cast<std::size_t>(items)};
  }
  const UlogLayout* nested = resolve(name, depth + 1);
  if (nested == nullptr) return std::nullopt;
  return RecordField{FieldType::kOpaque, 0, nested->full_bytes, static_cast<std::size_t>(items)};
}

}  // namespace godwit
