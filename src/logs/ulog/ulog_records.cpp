#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "files/input_error.hpp"
#include "files/input_file.hpp"
#include "logs/ulog/ulog.hpp"
#include "logs/ulog/ulog_formats.hpp"

namespace godwit {
namespace {

constexpr std::string_view kUlogMagic = "ULog\x01\x12\x35";
constexpr std::string_view kUlogSyncMagic = "\x2F\x73\x13\x20\x25\x0C\xBB\x12";
constexpr std::size_t kUlogFileHeaderBytes = 16;
constexpr std::size_t kUlogHeaderBytes = 3;  // a message's size and type
constexpr std::size_t kUlogIdBytes = 2;

bool starts_with_a_name(std::string_view text) {
  const auto is_name_letter = [](char c) { return c >= ' ' && c <= '~'; };
  return text.size() > 1 && std::ranges::all_of(text.substr(0, 4), is_name_letter);
}

class UlogRecords : public RecordStream {
 public:
  UlogRecords(const std::filesystem::path& path, Notes& notes) : file_(path), notes_(notes) {
    if (file_.peek(kUlogFileHeaderBytes).size() < kUlogFileHeaderBytes) {
      throw InputError(path, "is cut off inside its header; copy the log again");
    }
    file_.skip(kUlogFileHeaderBytes);
    section_ends_.push_back(file_.size());
  }

  std::optional<Record> next() override {
    while (!section_ends_.empty()) {
      const std::uint64_t left = section_ends_.front() - std::min(section_ends_.front(), file_.position());
      // Room for any one message, and the start of the next.
      const std::string_view ahead = file_.peek(65'535 + 4 * kUlogHeaderBytes).substr(0, left);
      if (ahead.size() < kUlogHeaderBytes) {
        end_section(!ahead.empty());
        continue;
      }
      const std::size_t size = kUlogHeaderBytes + load<std::uint16_t>(ahead);
      if (size > ahead.size() ||
          !(is_known_data(ahead, size) || (is_lost_ ? can_resume(ahead, size) : is_sound(ahead, size)))) {
        pass_over_a_byte();
        continue;
      }
      if (std::exchange(is_lost_, false)) warn_of_damage();
      file_.skip(size);
      const std::string_view body = ahead.substr(kUlogHeaderBytes, size - kUlogHeaderBytes);
      if (ahead[2] != 'D') {
        take_message(ahead[2], body);
      } else if (Subscription* topic = subscription_of(body)) {
        return Record{load<std::uint16_t>(body), std::exchange(topic->is_new, false), topic->format,
                      body.substr(kUlogIdBytes)};
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] const Parameters& parameters() const override { return parameters_; }

 private:
  struct Subscription {
    const UlogLayout* layout = nullptr;  // null if the topic's layout is unusable
    const RecordFormat* format = nullptr;
    bool is_new = true;
  };

  Subscription* subscription_of(std::string_view body) {
    const std::size_t id = load<std::uint16_t>(body);
    return id < subscriptions_.size() && subscriptions_[id].layout != nullptr ? &subscriptions_[id] : nullptr;
  }

  bool is_known_data(std::string_view ahead, std::size_t size) {
    constexpr std::size_t kBeforeFields = kUlogHeaderBytes + kUlogIdBytes;
    if (ahead[2] != 'D' || size < kBeforeFields) return false;
    const Subscription* topic = subscription_of(ahead.substr(kUlogHeaderBytes));
    return topic != nullptr && size >= kBeforeFields + topic->layout->shortest_bytes &&
           size <= kBeforeFields + topic->layout->full_bytes;
  }

  static bool is_type(char type) { return type >= 'A' && type <= 'Z'; }

  // Messages have no checksum, so damage shows only as a header that makes no sense.
  bool is_sound(std::string_view ahead, std::size_t size) {
    const std::string_view body = ahead.substr(kUlogHeaderBytes, size - kUlogHeaderBytes);
    switch (ahead[2]) {
      case 'D':
        // of the wrong size, if its topic is known
        if (body.size() < kUlogIdBytes || subscription_of(body) != nullptr) return false;
        break;
      case 'F':
        return starts_with_a_name(body);
      case 'A':
        return body.size() > 3 && body.size() < 256 && starts_with_a_name(body.substr(3));
      case 'P':
        return !body.empty() && body.size() < 300 && starts_with_a_name(body.substr(1));
      case 'O':
        return body.size() == 2;
      case 'S':
        return body == kUlogSyncMagic;
      case 'B':
        return file_.position() == kUlogFileHeaderBytes && body.size() >= 40;
      default:
        break;
    }
    // The format asks readers to skip what they do not know. Junk taken for that would swallow good messages.
    const std::string_view after = ahead.substr(size);
    if (!is_type(ahead[2]) || body.empty()) return false;
    if (after.size() < kUlogHeaderBytes + kUlogIdBytes) return size < 512 || after.empty();
    return size < 512 ? is_type(after[2])
                      : std::string_view("IMLCQ").find(ahead[2]) != std::string_view::npos && is_type(after[2]);
  }

  bool can_resume(std::string_view ahead, std::size_t size) {
    if (size < kUlogHeaderBytes + kUlogIdBytes) return false;
    if (ahead[2] == 'A') return is_sound(ahead, size) && formats_.find(ahead.substr(6, size - 6)) != nullptr;
    if (ahead[2] == 'F') return subscriptions_.empty() && is_sound(ahead, size) && ahead[size - 1] == ';';
    return ahead[2] == 'S' && is_sound(ahead, size);
  }

  void pass_over_a_byte() {
    if (!std::exchange(is_lost_, true)) lost_at_ = file_.position();
    file_.skip(1);
  }

  void warn_of_damage() {
    notes_.count("damage", fmt::format("{}: byte {}: skipped a damaged stretch", file_.path().string(), lost_at_));
  }

  // Data appended after a crash may start in the middle of a message, which is then dropped.
  void end_section(bool has_bytes_left) {
    if (section_ends_.size() == 1 && (has_bytes_left || is_lost_)) {
      notes_.warn(fmt::format("{}: byte {}: the log is cut off or damaged from here on; what comes before is used",
                              file_.path().string(), is_lost_ ? lost_at_ : file_.position()));
    }
    file_.seek(section_ends_.front());
    section_ends_.pop_front();
    is_lost_ = false;
  }

  void take_message(char type, std::string_view body) {
    if (type == 'B') take_flags(body);
    if (type == 'F') formats_.define(body);
    if (type == 'A') subscribe(load<std::uint8_t>(body), load<std::uint16_t>(body, 1), body.substr(3));
    if (type == 'P') take_parameter(body);
    if (type == 'O') {
      notes_.count("dropout", fmt::format("{}: byte {}: the logger had a dropout of {} ms", file_.path().string(),
                                          file_.position(), load<std::uint16_t>(body)));
    }
  }

  void take_flags(std::string_view body) {
    constexpr std::uint64_t kDataAppended = 1;
    const auto incompatible = load<std::uint64_t>(body, 8);
    if ((incompatible & ~kDataAppended) != 0) {
      throw InputError(file_.path(),
                       "uses a ULog feature that this Godwit does not know, or is damaged; update Godwit");
    }
    if (incompatible == 0) return;
    for (const std::size_t at : {32, 24, 16}) {
      const auto offset = load<std::uint64_t>(body, at);
      if (offset >= file_.position() && offset < section_ends_.front()) section_ends_.push_front(offset);
    }
  }

  void subscribe(int instance, std::size_t id, std::string_view name) {
    constexpr std::size_t kMaxInstances = 1024;
    const UlogLayout* layout = formats_.find(name);
    if (layout == nullptr || layout->format.fields.size() > 1024 || later_instances_.size() == kMaxInstances) {
      notes_.count("layout", fmt::format("{}: skipped a topic whose layout is missing, damaged or too large",
                                         file_.path().string()));
      return;
    }
    if (id >= subscriptions_.size()) subscriptions_.resize(id + 1);
    subscriptions_[id] = {layout, &layout->format};
    if (instance == 0) return;
    RecordFormat& format = later_instances_.try_emplace({layout, instance}, layout->format).first->second;
    format.instance = instance;
    subscriptions_[id].format = &format;
  }

  // The key is a type and a name, such as "float EKF2_GPS_DELAY".
  void take_parameter(std::string_view body) {
    const std::size_t key_bytes = load<std::uint8_t>(body);
    if (body.size() != 1 + key_bytes + 4 || parameters_.size() == kMaxParameters) return;
    const std::string_view key = body.substr(1, key_bytes);
    // Of a thousand parameters, only these kinds bear on the samples.
    if (!key.ends_with("_DELAY") && !key.ends_with("_PRIMARY")) return;
    if (key.starts_with("float ")) parameters_.emplace(key.substr(6), load<float>(body, 1 + key_bytes));
    if (key.starts_with("int32_t ")) parameters_.emplace(key.substr(8), load<std::int32_t>(body, 1 + key_bytes));
  }

  InputFile file_;
  Notes& notes_;
  std::deque<std::uint64_t> section_ends_;
  bool is_lost_ = false;
  std::uint64_t lost_at_ = 0;
  UlogFormats formats_;
  std::map<std::pair<const UlogLayout*, int>, RecordFormat> later_instances_;
  std::vector<Subscription> subscriptions_;
  Parameters parameters_;
};

}  // namespace

bool is_ulog(std::string_view head) { return head.starts_with(kUlogMagic); }

std::unique_ptr<RecordStream> open_ulog_records(const std::filesystem::path& path, Notes& notes) {
  return std::make_unique<UlogRecords>(path, notes);
}

}  // namespace godwit
