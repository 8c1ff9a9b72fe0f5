#include "logs/notes.hpp"

#include <fmt/format.h>

#include "files/text.hpp"

namespace godwit {

Notes::Entry& Notes::entry(std::string_view kind, const std::string& message) {
  for (Entry& known : entries_) {
    if (known.kind == kind) return known;
  }
  return entries_.emplace_back(Entry{std::string(kind), printable(message)});
}

void Notes::count(std::string_view kind, const std::string& message) { ++entry(kind, message).times; }

void Notes::skip(Sensor sensor, const std::string& place, std::string_view reason) {
  ++skipped_[sensor];
  const std::string kind = sensor == Sensor::kCamera
                               ? fmt::format("skipped a frame {}", reason)
                               : fmt::format("skipped one {} sample {}", to_string(sensor), reason);
  count(kind, fmt::format("{}: {}", place, kind));
}

void Notes::merge(const Notes& other) {
  for (const Entry& added : other.entries_) entry(added.kind, added.message).times += added.times;
  for (const Sensor sensor : kAllSensors) skipped_[sensor] += other.skipped_[sensor];
}

std::vector<std::string> Notes::warnings() const {
  std::vector<std::string> lines;
  lines.reserve(entries_.size());
  for (const Entry& known : entries_) {
    const bool is_counted = known.times > 1 && known.kind != known.message;
    lines.push_back(is_counted ? fmt::format("{} ({} in all)", known.message, known.times) : known.message);
  }
  return lines;
}

}  // namespace godwit
