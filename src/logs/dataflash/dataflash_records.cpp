#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "files/input_file.hpp"
#include "logs/dataflash/dataflash.hpp"

namespace godwit {
namespace {

constexpr std::string_view kFlashMark = "\xA3\x95";
constexpr std::string_view kFlashFormatMark = "\xA3\x95\x80";
constexpr std::size_t kFlashHeaderBytes = 3;  // the mark and a type
constexpr std::size_t kFlashFormatType = 0x80;
constexpr std::size_t kFlashFormatBytes = 89;

std::string_view until_zero(std::string_view text) { return text.substr(0, text.find('\0')); }

std::optional<RecordField> flash_field(char code) {
  struct Code {
    std::string_view letters;
    RecordField field;
  };
  static constexpr auto kCodes = std::to_array<Code>({
      {"b", {FieldType::kI8, 0, 1}},           {"BM", {FieldType::kU8, 0, 1}},
      {"h", {FieldType::kI16, 0, 2}},          {"H", {FieldType::kU16, 0, 2}},
      {"i", {FieldType::kI32, 0, 4}},          {"I", {FieldType::kU32, 0, 4}},
      {"q", {FieldType::kI64, 0, 8}},          {"Q", {FieldType::kU64, 0, 8}},
      {"f", {FieldType::kF32, 0, 4}},          {"d", {FieldType::kF64, 0, 8}},
      {"c", {FieldType::kI16, 0, 2, 1, 0.01}}, {"C", {FieldType::kU16, 0, 2, 1, 0.01}},
      {"e", {FieldType::kI32, 0, 4, 1, 0.01}}, {"E", {FieldType::kU32, 0, 4, 1, 0.01}},
      {"L", {FieldType::kI32, 0, 4, 1, 1e-7}}, {"g", {FieldType::kOpaque, 0, 2}},
      {"n", {FieldType::kOpaque, 0, 4}},       {"N", {FieldType::kOpaque, 0, 16}},
      {"Za", {FieldType::kOpaque, 0, 64}},
  });
  for (const Code& known : kCodes) {
    if (known.letters.find(code) != std::string_view::npos) return known.field;
  }
  return std::nullopt;
}

struct FlashLayout {
  std::size_t bytes = 0;  // with the header; zero while undefined
  RecordFormat format;
  bool is_new = true;
  bool is_parameter = false;
};

// The body of a FMT record: type, length, name[4], field codes[16], field names[64].
std::optional<FlashLayout> parse_flash_layout(std::string_view body) {
  FlashLayout layout{load<std::uint8_t>(body, 1), {.name = std::string(until_zero(body.substr(2, 4)))}};
  const auto is_name_letter = [](char c) { return c > ' ' && c <= '~'; };
  if (layout.format.name.empty() || !std::ranges::all_of(layout.format.name, is_name_letter)) return std::nullopt;
  layout.is_parameter = layout.format.name == "PARM";
  std::string_view names = until_zero(body.substr(22, 64));
  std::size_t offset = 0;
  for (const char code : until_zero(body.substr(6, 16))) {
    std::optional<RecordField> field = flash_field(code);
    if (!field) break;  // a later firmware's code: the length still says how to step over the record
    field->offset = std::exchange(offset, offset + field->item_bytes);
    const std::string_view name = names.substr(0, names.find(','));
    names.remove_prefix(std::min(names.size(), name.size() + 1));
    layout.format.fields.emplace(name, *field);
  }
  if (kFlashHeaderBytes + offset > layout.bytes) return std::nullopt;
  return layout;
}

class FlashRecords : public RecordStream {
 public:
  FlashRecords(const std::filesystem::path& path, Notes& notes) : file_(path), notes_(notes), layouts_(256) {
    layouts_[kFlashFormatType].bytes = kFlashFormatBytes;
  }

  std::optional<Record> next() override {
    for (std::string_view ahead; !(ahead = file_.peek(1024)).empty();) {
      const std::size_t size = size_at(ahead);
      if (size == 0 || size > ahead.size() || is_stump(ahead, size)) {
        pass_over_a_byte();
        continue;
      }
      const std::size_t type = load<std::uint8_t>(ahead, 2);
      const std::string_view body = ahead.substr(kFlashHeaderBytes, size - kFlashHeaderBytes);
      if (type == kFlashFormatType && !define(body)) {
        pass_over_a_byte();
        continue;
      }
      if (std::exchange(is_lost_, false)) {
        notes_.count("damage", fmt::format("{}: byte {}: skipped a damaged stretch, or records not yet defined",
                                           file_.path().string(), lost_at_));
      }
      file_.skip(size);
      FlashLayout& layout = layouts_[type];
      if (layout.is_parameter) take_parameter(layout.format, body);
      return Record{type, std::exchange(layout.is_new, false), &layout.format, body};
    }
    if (std::exchange(is_lost_, false)) {
      notes_.warn(fmt::format("{}: byte {}: the log is cut off or damaged from here on; what comes before is used",
                              file_.path().string(), lost_at_));
    }
    return std::nullopt;
  }

  [[nodiscard]] const Parameters& parameters() const override { return parameters_; }

 private:
  // Zero unless a record of a known type starts here.
  [[nodiscard]] std::size_t size_at(std::string_view bytes) const {
    if (bytes.size() < kFlashHeaderBytes || !bytes.starts_with(kFlashMark)) return 0;
    return layouts_[load<std::uint8_t>(bytes, 2)].bytes;
  }

  // Records have no checksum. One with junk after it is whole; one that another record starts inside was cut short.
  [[nodiscard]] bool is_stump(std::string_view ahead, std::size_t size) const {
    const auto ends_well = [&](std::size_t end) {
      return end == ahead.size() || (end < ahead.size() && size_at(ahead.substr(end)) > 0);
    };
    const bool is_followed = ends_well(size);
    if (is_followed && !is_lost_) return false;
    for (std::size_t at = 1; at < size; ++at) {
      const std::size_t inner = size_at(ahead.substr(at));
      if (inner > 0 && (!is_followed || ends_well(at + inner))) return true;
    }
    return false;
  }

  void pass_over_a_byte() {
    if (!std::exchange(is_lost_, true)) lost_at_ = file_.position();
    file_.skip(1);
  }

  bool define(std::string_view body) {
    const std::size_t type = load<std::uint8_t>(body);
    std::optional<FlashLayout> layout = parse_flash_layout(body);
    if (layout && type != kFlashFormatType) layouts_[type] = std::move(*layout);
    return layout.has_value();
  }

  void take_parameter(const RecordFormat& format, std::string_view body) {
    if (parameters_.size() == kMaxParameters) return;
    const RecordField name = format.field("Name");
    parameters_.emplace(until_zero(body.substr(name.offset, name.item_bytes)), format.field("Value").read(body));
  }

  InputFile file_;
  Notes& notes_;
  std::vector<FlashLayout> layouts_;
  bool is_lost_ = false;
  std::uint64_t lost_at_ = 0;
  Parameters parameters_;
};

}  // namespace

bool is_dataflash(std::string_view head) {
  // Junk may come first.
  for (std::size_t at = 0; (at = head.find(kFlashFormatMark, at)) != std::string_view::npos; ++at) {
    const std::string_view record = head.substr(at, kFlashFormatBytes);
    if (at == 0) return true;
    if (record.size() == kFlashFormatBytes && head.substr(at + record.size()).starts_with(kFlashMark) &&
        parse_flash_layout(record.substr(kFlashHeaderBytes))) {
      return true;
    }
  }
  return false;
}

std::unique_ptr<RecordStream> open_dataflash_records(const std::filesystem::path& path, Notes& notes) {
  return std::make_unique<FlashRecords>(path, notes);
}

}  // namespace godwit
