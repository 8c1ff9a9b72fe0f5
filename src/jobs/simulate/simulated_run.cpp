#include "jobs/simulate/simulated_run.hpp"

#include <fmt/format.h>

#include "files/input_error.hpp"
#include "logs/recording/recording_writer.hpp"
#include "reports/run_output.hpp"
#include "simulation/flight.hpp"

namespace godwit {
namespace {

TimeSpan outage_of(const Timeline& time) {
  // It ends just before a returning fix, which would hide the drift.
  const Time end = time.gnss_return_s <= time.end_s ? from_seconds(time.gnss_return_s) - Time(1) : kLatestStamp;
  return {from_seconds(time.gnss_loss_s), end};
}

/// A recording folder, with its truth in a file of its own so that no reader takes it for a sensor.
class FlightRecording {
 public:
  FlightRecording(const std::filesystem::path& folder, const Config& config)
      : sensors_(folder, config), truth_(truth_file_of(folder)) {
    truth_.write("t_s,lat_deg,lon_deg,alt_m,vn_mps,ve_mps,vd_mps,roll_deg,pitch_deg,yaw_deg\n");
  }

  void add(const Readings& readings) {
    push_sensors(readings, sensors_);
    if (readings.frame) sensors_.push(*readings.frame);
  }

  void add(const Truth& truth) {
    const BodyState& body = truth.body;
    const EulerAngles attitude = to_euler(body.R_n_b);
    truth_.write(fmt::format("{},{:.9f},{:.9f},{:.4f},{:.4f},{:.4f},{:.4f},{:.5f},{:.5f},{:.5f}\n",
                             seconds_text(truth.time), degrees(body.position.lat_rad), degrees(body.position.lon_rad),
                             body.position.alt_m, body.velocity_n.x(), body.velocity_n.y(), body.velocity_n.z(),
                             degrees(attitude.roll_rad), degrees(attitude.pitch_rad), degrees(attitude.yaw_rad)));
  }

  void commit() {
    truth_.finish();
    sensors_.commit();
    truth_.commit();
  }

 private:
  static std::filesystem::path truth_file_of(const std::filesystem::path& folder) {
    std::filesystem::path file = std::filesystem::canonical(folder) += ".truth.csv";
    if (exists(file)) throw InputError(file, "exists already; remove it, or record to another folder");
    remove_abandoned_partials(file.parent_path());
    return file;
  }

  RecordingWriter sensors_;
  WholeFile truth_;
};

class RunWriter final : public FlightObserver {
 public:
  RunWriter(const SimulationOptions& options, const std::function<void(double)>& on_progress)
      : output(options.out, outage_of(options.scenario.time), {}, options.logs_innovations),
        options_(options),
        on_progress_(on_progress) {}

  void on_start(const Config& given) override {
    config = given;
    if (!options_.recording.empty()) recording.emplace(options_.recording, config);
  }

  void on_readings(const Readings& readings) override {
    if (recording) recording->add(readings);
  }

  void on_epoch(const Epoch& epoch) override {
    const Truth& truth = epoch.truth;
    if (recording) recording->add(truth);
    if (const std::optional<Estimate>& estimate = epoch.estimates.front(); estimate && estimate->time == truth.time) {
      output.add(*estimate, epoch.healths.front(), TruePose{truth.time, truth.body.position, truth.body.R_n_b});
    }
    const Timeline& time = options_.scenario.time;
    on_progress_((to_seconds(truth.time) - time.start_s) / (time.end_s - time.start_s));
  }

  RunOutput output;
  Config config;
  std::optional<FlightRecording> recording;

 private:
  const SimulationOptions& options_;
  const std::function<void(double)>& on_progress_;
};

}  // namespace

SimulatedRun simulate(const SimulationOptions& options, const std::function<void(double)>& on_progress) {
  if (!options.recording.empty() && options.scenario.vision == Vision::kTracks)
    throw InputError("a recording holds frames, and no tracks; leave out --record, or give --vision frames");
  RunWriter writer(options, on_progress);
  const FlightOutcome outcome = fly({options.scenario,
                                     options.seed,
                                     {options.system},
                                     /*always_render=*/!options.recording.empty(),
                                     writer.output.innovation_listener()},
                                    writer);
  if (writer.output.record().history().empty() && !outcome.failure.empty()) {
    throw InputError(outcome.failure + "; check the scenario's altitude and airspeed");
  }
  RunFacts facts{.title = fmt::format("{}, seed {}", options.scenario.name, options.seed),
                 .truth_source = "the simulator's own",
                 .system = options.system,
                 .config = writer.config,
                 .calibration = outcome.systems.front().calibration,
                 .calibration_sigmas = outcome.systems.front().calibration_sigmas,
                 .true_calibration = outcome.true_calibration,
                 .health = outcome.systems.front().health,
                 .navigation_cpu_s = outcome.systems.front().navigation_cpu_s,
                 .render_cpu_s = outcome.render_cpu_s};
  for (const Diagnosis& diagnosis : outcome.systems.front().diagnoses) facts.warnings.push_back(diagnosis.text);
  for (const FieldFault& fault : outcome.field_faults) {
    facts.title += fmt::format(", {} at {:.0f} s", to_string(fault.kind), fault.during.from_s);
  }
  if (steers(options.system, options.scenario)) facts.home_miss_m = outcome.home_miss_m;
  if (!outcome.failure.empty()) facts.warnings.push_back("The flight failed: " + outcome.failure + ".");
  if (writer.recording) writer.recording->commit();
  writer.output.finish(facts);
  return {writer.output.record(), facts, outcome.failure};
}

}  // namespace godwit
