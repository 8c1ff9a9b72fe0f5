#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "logs/sensor.hpp"

namespace godwit {

/// What the user should hear about input that could be read all the same. Repeats are counted, not listed.
class Notes {
 public:
  void warn(const std::string& message) { count(message, message); }
  /// Keeps the first message of each kind.
  void count(std::string_view kind, const std::string& message);
  /// Counts a sample that never reaches navigation. Reads "PLACE: skipped a SENSOR sample REASON".
  void skip(Sensor sensor, const std::string& place, std::string_view reason);
  void merge(const Notes& other);

  [[nodiscard]] std::vector<std::string> warnings() const;
  [[nodiscard]] std::uint64_t skipped(Sensor sensor) const { return skipped_[sensor]; }

 private:
  struct Entry {
    std::string kind;
    std::string message;
    std::uint64_t times = 0;
  };
  Entry& entry(std::string_view kind, const std::string& message);

  std::vector<Entry> entries_;
  PerSensor<std::uint64_t> skipped_;
};

}  // namespace godwit
