#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "godwit/config.hpp"
#include "logs/calibration_file.hpp"
#include "logs/notes.hpp"
#include "logs/sensor.hpp"

namespace godwit {

/// Samples in the order of their stamps, or of their arrival where the log keeps it, with the IMU's last among those
/// of one instant.
class SampleStream {
 public:
  virtual ~SampleStream() = default;
  /// Empty at the end.
  [[nodiscard]] virtual std::optional<Sample> next() = 0;
};

struct LogFacts {
  std::filesystem::path path;
  std::string format;  ///< "recording", "ulog", "dataflash" or "tlog"
  Config config;       ///< The defaults, but for what the log states.
  Mount imu_mount;     ///< Samples are already turned into body axes.
  /// Where each sensor's samples begin, for messages: a file and line, or a file and record name.
  PerSensor<std::string> origins;
  std::filesystem::path images;  ///< Empty unless the log has frames of its own.
};

/// A flight's sensors, which can be read any number of times in constant memory.
class Log {
 public:
  virtual ~Log() = default;
  [[nodiscard]] virtual const LogFacts& facts() const = 0;
  /// The stream must not outlive the log or the notes.
  [[nodiscard]] virtual std::unique_ptr<SampleStream> read(Notes& notes) const = 0;
};

/// Opens a recording folder, a ULog or a DataFlash log, told apart by content. Throws InputError.
[[nodiscard]] std::unique_ptr<Log> open_log(const std::filesystem::path& path, Notes& notes);

}  // namespace godwit
