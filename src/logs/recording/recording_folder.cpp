#include "logs/recording/recording_folder.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <list>

#include "core/earth/magnetic_model.hpp"
#include "files/config_node.hpp"
#include "files/text.hpp"
#include "logs/recording/sensor_table.hpp"

namespace godwit {
namespace {

// Among samples of one instant, the first here goes first.
constexpr std::array kTableOrder{Sensor::kMag, Sensor::kBaro, Sensor::kAirspeed, Sensor::kGnss, Sensor::kImu};

double decimal_year_in(const ConfigNode& node) {
  const std::string& text = node.as_string();
  const auto part = [&](std::size_t at, std::size_t length) {
    return static_cast<int>(parse_integer(std::string_view(text).substr(at, length)).value_or(0));
  };
  if (text.size() >= 10 && text[4] == text[7] && std::string_view("-/.").find(text[4]) != std::string_view::npos) {
    const auto date = std::chrono::year(part(0, 4)) / part(5, 2) / part(8, 2);
    if (date.ok() && part(0, 4) >= 1900 && part(0, 4) < 2200) {
      return decimal_year_of(to_seconds(std::chrono::sys_days(date).time_since_epoch()));
    }
  }
  throw node.error(fmt::format("{} is not a date, or is ambiguous; write it as YYYY-MM-DD", excerpt(text)));
}

class MergedTables : public SampleStream {
 public:
  void add(const std::filesystem::path& file, Sensor sensor, const Eigen::Matrix3d& R_b_s, Notes& notes) {
    tables_.emplace_back(file, sensor, R_b_s, notes);
  }

  std::optional<Sample> next() override {
    SensorTable* earliest = nullptr;
    Time earliest_time = Time::max();
    for (SensorTable& table : tables_) {
      const Time time = table.next_time().value_or(Time::max());
      if (time < earliest_time) {
        earliest = &table;
        earliest_time = time;
      }
    }
    return earliest == nullptr ? std::nullopt : std::optional(earliest->take());
  }

 private:
  std::list<SensorTable> tables_;
};

class RecordingFolder : public Log {
 public:
  RecordingFolder(const std::filesystem::path& path, Notes& notes)
      : root_(exists(path / "mav0") ? path / "mav0" : path) {
    facts_.path = path;
    facts_.format = "recording";
    if (std::ranges::none_of(kAllSensors, [&](Sensor sensor) { return exists(folder(sensor)); })) {
      throw InputError(path, "is not a recording, as it has no mav0/imu0/data.csv; name the folder that holds mav0");
    }
    read_body(notes);
    if (exists(calibration(Sensor::kImu))) {
      facts_.imu_mount = read_imu_calibration(calibration(Sensor::kImu), facts_.config.imu, notes);
    }
    if (exists(calibration(Sensor::kMag))) mag_mount_ = read_mount(calibration(Sensor::kMag), notes);
    if (exists(folder(Sensor::kCamera))) facts_.images = folder(Sensor::kCamera);
    for (const Sensor sensor : kTableOrder) {
      facts_.origins[sensor] = data(sensor).string();
      if (!exists(folder(sensor))) continue;
      Notes told_when_read;
      SensorTable table(data(sensor), sensor, axes(sensor), told_when_read);
      if (table.next_time()) {
        facts_.origins[sensor] = table.origin();
      } else {
        notes.warn(fmt::format("{}: holds no samples", data(sensor).string()));
      }
    }
  }

  [[nodiscard]] const LogFacts& facts() const override { return facts_; }

  [[nodiscard]] std::unique_ptr<SampleStream> read(Notes& notes) const override {
    auto merged = std::make_unique<MergedTables>();
    for (const Sensor sensor : kTableOrder) {
      if (exists(folder(sensor))) merged->add(data(sensor), sensor, axes(sensor), notes);
    }
    return merged;
  }

 private:
  [[nodiscard]] std::filesystem::path folder(Sensor sensor) const { return root_ / folder_name(sensor); }
  [[nodiscard]] std::filesystem::path data(Sensor sensor) const { return folder(sensor) / "data.csv"; }
  [[nodiscard]] std::filesystem::path calibration(Sensor sensor) const { return folder(sensor) / "sensor.yaml"; }
  [[nodiscard]] const Eigen::Matrix3d& axes(Sensor sensor) const {
    return (sensor == Sensor::kMag ? mag_mount_ : facts_.imu_mount).R_b_s;
  }

  void read_body(Notes& notes) {
    if (!exists(root_ / "body.yaml")) return;
    const ConfigNode body = ConfigNode::load(root_ / "body.yaml");
    body.check_version(kRecordingVersion);
    warn_of_misspelt_keys(body, {"date", "version"}, notes);
    if (const ConfigNode* date = body.find("date")) facts_.config.decimal_year = decimal_year_in(*date);
  }

  std::filesystem::path root_;
  LogFacts facts_;
  Mount mag_mount_;
};

}  // namespace

std::string folder_name(Sensor sensor) {
  return sensor == Sensor::kCamera ? "cam0" : fmt::format("{}0", to_string(sensor));
}

std::unique_ptr<Log> open_recording_folder(const std::filesystem::path& path, Notes& notes) {
  try {
    return std::make_unique<RecordingFolder>(path, notes);
  } catch (const std::filesystem::filesystem_error& fault) {
    throw InputError(fault.path1(), fmt::format("cannot be read: {}", fault.code().message()));
  }
}

}  // namespace godwit
