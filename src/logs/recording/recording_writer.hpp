#pragma once

#include <filesystem>
#include <list>
#include <memory>

#include "files/partial.hpp"
#include "godwit/config.hpp"
#include "logs/recording/growing_file.hpp"
#include "logs/sensor.hpp"

namespace godwit {

/// Writes a recording folder that keeps every value and pixel.
class RecordingWriter {
 public:
  enum class Mode : std::uint8_t {
    kWholeOrNothing,  ///< The folder's mav0 appears only on commit().
    kInFlight,        ///< It can be read at any moment, and after a power cut holds all up to the last sync().
  };

  /// Of `config`, sensor.yaml and body.yaml hold the date, the camera and the IMU's noise; all of it goes to
  /// config.yaml beside mav0, for `replay --config`. Throws InputError if the folder holds a recording already.
  RecordingWriter(const std::filesystem::path& folder, const Config& config, Mode mode = Mode::kWholeOrNothing);
  RecordingWriter(const RecordingWriter&) = delete;
  RecordingWriter& operator=(const RecordingWriter&) = delete;
  ~RecordingWriter() = default;

  /// A sensor's first sample decides whether it is written as true or indicated airspeed, pressure or altitude.
  void push(const ImuSample& sample);
  void push(const MagSample& sample);
  void push(const BaroSample& sample);
  void push(const AirspeedSample& sample);
  /// `arrival` is the stamp of the IMU sample that navigation got this one with. Give it for all or for none.
  void push(const GnssSample& sample, std::optional<Time> arrival = {});
  void push(const ImageSample& sample, std::optional<Time> arrival = {});
  /// A frame that is encoded already.
  void push_file(Time time, std::string_view extension, std::string_view bytes, std::optional<Time> arrival);
  /// For a flight that turns out to go on from an earlier run.
  void set(const Resumption& resumption);
  void sync();
  void commit();
  /// About how much of the disk it has taken.
  [[nodiscard]] std::uint64_t bytes() const { return bytes_; }

 private:
  void write_settings() const;
  GrowingFile& table(Sensor sensor, std::string_view columns, bool has_arrivals);
  void write_row(Sensor sensor, std::string_view columns, Time time, std::string_view values,
                 std::optional<Time> arrival = {});

  std::filesystem::path folder_;
  std::optional<Partial> partial_;  // unless in flight
  std::filesystem::path root_;
  Config config_;
  std::uint64_t bytes_ = 0;
  PerSensor<std::unique_ptr<GrowingFile>> tables_;
  std::list<GrowingFile> unsynced_frames_;  // a wait for each would be slower than a camera
};

/// What a recording gives back for it. Degrees cost a last bit, which a tracker would grow into metres.
[[nodiscard]] GnssSample as_replayed(GnssSample fix);
[[nodiscard]] Resumption as_replayed(Resumption resumption);

}  // namespace godwit
