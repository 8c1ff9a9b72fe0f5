#include "jobs/inspect/inspect.hpp"

#include <fmt/format.h>

#include "files/config_file.hpp"
#include "files/text.hpp"
#include "reports/run_report.hpp"

namespace godwit {
namespace {

void print_sensors(const LoggedFlight& flight) {
  const Survey& survey = flight.survey;
  fmt::print("{:<9}{:>10}{:>11}{:>16}{:>16}{:>7}{:>14}\n", "sensor", "samples", "rate [Hz]", "from [s]", "to [s]",
             "gaps", "longest [s]");
  for (const Sensor sensor : kAllSensors) {
    const Cadence& one = survey.sensors[sensor];
    if (!survey.has(sensor)) {
      fmt::print("{:<9}{:>10}\n", to_string(sensor), "none");
      continue;
    }
    fmt::print("{:<9}{:>10}{:>11.1f}{:>16.3f}{:>16.3f}{:>7}{:>14.3f}\n", to_string(sensor), one.samples, one.rate_hz,
               to_seconds(one.span.from), to_seconds(one.span.to), one.gaps, one.longest_interval.length_s());
  }
  fmt::print("\nTime in the air: {:.0f} s of {:.0f} s\n", survey.airborne_s,
             survey.sensors[Sensor::kImu].span.length_s());
  const TimeSpan& imu = survey.sensors[Sensor::kImu].span;
  const auto moment = [&](Time time) {
    return fmt::format("{:.3f} s (+{:.0f})", to_seconds(time), to_seconds(time - imu.from));
  };
  for (const TimeSpan& airborne : survey.flights) {
    fmt::print("Take-off: {}\nLanding: {}\n",
               airborne.from == imu.from ? "before the log starts" : moment(airborne.from),
               airborne.to == imu.to ? "after the log ends" : moment(airborne.to));
  }
  for (const TimeSpan& outage : survey.gnss_outages) {
    fmt::print("GNSS outage: {:.3f} to {:.3f} s\n", to_seconds(outage.from), to_seconds(outage.to));
  }
  if (survey.has(Sensor::kGnss) && survey.gnss_outages.empty())
    fmt::print("GNSS outages: none; make one with replay --deny-gnss takeoff+60, or many with sweep\n");
  if (flight.config.gnss.delay_s != 0) fmt::print("GNSS delay: {:.3f} s\n", flight.config.gnss.delay_s);
  if (flight.camera_clock) fmt::print("Offset of the camera's clock: {}\n", describe_clock_match(*flight.camera_clock));
}

void print_diagnosis(const LoggedFlight& flight) {
  std::vector<std::string_view> names;
  for (const System system : kAllSystems) {
    if (flight.can_run(system)) names.push_back(to_string(system));
  }
  fmt::print("Systems that can run: {}\n", names.empty() ? "none" : fmt::to_string(fmt::join(names, ", ")));
  for (const std::string& fault : flight.faults) fmt::print("fault: {}\n", printable(fault));
  for (const std::string& fault : flight.camera_faults) fmt::print("no vision: {}\n", printable(fault));
  for (const std::string& warning : flight.notes.warnings()) fmt::print("warning: {}\n", warning);
}

}  // namespace

void print_flight(const std::filesystem::path& log, const LoggedFlight& flight) {
  fmt::print("{} ({})\n\n", printable(log.string()), flight.log->facts().format);
  print_sensors(flight);
  print_diagnosis(flight);
}

void print_settings(const std::filesystem::path& file) {
  Notes notes;
  Config config;
  const ConfigNode root = ConfigNode::load(file);
  const auto has = [&](std::string_view key) { return root.find(key) != nullptr; };
  if (is_imu_calibration(root)) {
    read_imu_calibration(file, config.imu, notes);
  } else if (std::ranges::any_of(std::array{"cam0", "intrinsics", "camera_matrix", "resolution", "image_width"}, has)) {
    config.camera = read_camera_calibration(file, {}, notes);
  } else {
    // A configuration may change a few of the camera's settings, and leave its lens to the log.
    const ConfigNode* camera = root.find("camera");
    const bool amends_camera = camera != nullptr && !camera->is_empty() && camera->find("width_px") == nullptr;
    if (amends_camera) config.camera.emplace();
    merge_config(root, config);
    if (amends_camera) {
      config.camera.reset();
      notes.warn("its camera settings are valid, and are not shown: they need the lens from a log or from --camera");
    }
  }
  fmt::print("{}", to_yaml(config));
  for (const std::string& warning : notes.warnings()) fmt::print(stderr, "warning: {}\n", warning);
}

}  // namespace godwit
