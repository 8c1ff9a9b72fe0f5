#pragma once

#include <filesystem>
#include <memory>

#include "files/output_file.hpp"
#include "godwit/config.hpp"
#include "logs/sensor.hpp"

namespace godwit {

/// Writes a recording folder that keeps every value and pixel. The folder's mav0 appears only on commit().
class RecordingWriter {
 public:
  /// Of `config`, sensor.yaml and body.yaml hold the date, the camera and the IMU's noise; all of it goes to
  /// config.yaml beside mav0, for `replay --config`. Throws InputError if the folder holds a recording already.
  RecordingWriter(const std::filesystem::path& folder, const Config& config);
  RecordingWriter(const RecordingWriter&) = delete;
  RecordingWriter& operator=(const RecordingWriter&) = delete;
  ~RecordingWriter();

  /// A sensor's first sample decides whether it is written as true or indicated airspeed, pressure or altitude.
  void push(const ImuSample& sample);
  void push(const MagSample& sample);
  void push(const BaroSample& sample);
  void push(const AirspeedSample& sample);
  void push(const GnssSample& sample);
  void push(const ImageSample& sample);
  void commit();

 private:
  void write_row(Sensor sensor, std::string_view columns, Time time, std::string_view values);
  void write_calibrations() const;

  std::filesystem::path folder_;
  std::filesystem::path partial_;
  Config config_;
  PerSensor<std::unique_ptr<OutputFile>> tables_;
};

}  // namespace godwit
