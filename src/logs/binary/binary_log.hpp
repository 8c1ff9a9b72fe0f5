#pragma once

#include <functional>
#include <initializer_list>

#include "logs/binary/records.hpp"
#include "logs/log.hpp"

namespace godwit {

/// One way to get one sensor's samples out of one kind of record.
struct Channel {
  Sensor sensor = Sensor::kImu;
  int instance = 0;
  int rank = 0;  ///< Of a sensor's channels that have samples, those of the lowest rank are preferred.
  /// Empty if the record holds no such sample. Records come in the file's order.
  std::function<std::optional<Sample>(std::string_view record)> decode;
  /// Unix time, or NaN. Unset if the record has no date.
  std::function<double(std::string_view record)> unix_time_s;
  /// Its samples only give the accuracies, and whether there is a vertical velocity, of the fix with the same stamp.
  bool is_supplement = false;
  /// Whether the autopilot was using this instance. Unset if the record does not say.
  std::function<bool(std::string_view record)> is_in_use;
};

/// What an autopilot's parameters say of one sensor.
struct SensorSettings {
  int primary_instance = 0;
  double delay_s = 0;
};

/// What differs between the autopilots' formats.
struct Dialect {
  std::string_view name;
  std::unique_ptr<RecordStream> (*open)(const std::filesystem::path& path, Notes& notes);
  std::vector<Channel> (*channels)(const RecordFormat& format);
  /// `instance` is the one whose delay is wanted.
  SensorSettings (*settings)(Sensor sensor, int instance, const Parameters& parameters);
};

/// Reads through the file once, to find its parameters and choose a channel for each sensor. The other
/// instances of that channel are its spares.
[[nodiscard]] std::unique_ptr<Log> open_binary_log(const std::filesystem::path& path, const Dialect& dialect,
                                                   Notes& notes);

/// The first of these parameters that is set, if it lies between zero and `highest`; otherwise zero.
[[nodiscard]] double first_parameter(const Parameters& parameters, std::initializer_list<std::string_view> names,
                                     double highest);
/// Time::min(), which the log then skips and counts, if no clock could show this.
[[nodiscard]] Time from_microseconds(double time_us);
/// Empty for the zero, NaN or huge value by which a receiver says that it does not know.
[[nodiscard]] std::optional<double> stated_sigma(double sigma);

}  // namespace godwit
