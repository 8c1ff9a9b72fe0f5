#include "jobs/sweep/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <type_traits>

#include "files/input_error.hpp"
#include "files/outputs.hpp"
#include "godwit/navigator.hpp"
#include "jobs/sweep/branches.hpp"
#include "jobs/sweep/outage_plan.hpp"
#include "reports/run_output.hpp"
#include "reports/sweep_outputs.hpp"
#include "scoring/flight_truth.hpp"

namespace godwit {
namespace {

constexpr std::size_t kMostDriftPoints = 200;

/// An OutageDrift as plain bytes, which one process can send to another.
struct PackedDrift {
  OutageScore score;
  bool has_diverged = false;
  std::size_t points = 0;
  std::array<DriftPoint, kMostDriftPoints + 2> curve;

  [[nodiscard]] OutageDrift unpacked() const { return {score, has_diverged, {curve.begin(), curve.begin() + points}}; }
};
using PackedDrifts = std::array<PackedDrift, 2>;
static_assert(std::is_trivially_copyable_v<PackedDrifts>);

/// The flight's navigator and, if that has a camera, one without.
class NavigatorPair {
 public:
  explicit NavigatorPair(Config config) {
    navigators_.emplace_back(config);
    if (!config.camera) return;
    config.camera.reset();
    config.map.reset();
    if (needs_camera(navigators_.front().system())) config.system = System::kIns;
    navigators_.emplace_back(config);
  }

  void push(const Sample& sample) {
    for (Navigator& navigator : navigators_) std::visit([&](const auto& any) { navigator.push(any); }, sample);
  }
  void push(const ImageSample& frame) { navigators_.front().push(frame); }
  [[nodiscard]] const std::vector<Navigator>& all() const { return navigators_; }

 private:
  std::vector<Navigator> navigators_;
};

/// One outage, in a branch that has its own copy of the navigators.
class OutageFollower {
 public:
  OutageFollower(NavigatorPair& navigators, const TimeSpan& span) : navigators_(navigators), span_(span) {}

  std::optional<std::string> operator()(std::span<const FlightEvent> events) {
    for (const FlightEvent& event : events) {
      if (const auto* sample = std::get_if<Sample>(&event.input)) {
        if (sensor_of(*sample) == Sensor::kImu && time_of(*sample) > span_.to) return result();
        if (sensor_of(*sample) == Sensor::kGnss && time_of(*sample) >= span_.from) continue;
      }
      std::visit([&](const auto& input) { navigators_.push(input); }, event.input);
      if (event.truth && span_.contains(event.truth->time)) score(*event.truth);
    }
    return events.empty() ? std::optional(result()) : std::nullopt;
  }

 private:
  void score(const TruePose& truth) {
    const double elapsed_s = to_seconds(truth.time - span_.from);
    const auto slot = [&](double time_s) { return std::ceil(time_s * kMostDriftPoints / span_.length_s()); };
    for (std::size_t i = 0; i < navigators_.all().size(); ++i) {
      const std::optional<Estimate> estimate = navigators_.all()[i].estimate();
      if (!estimate || estimate->time != truth.time) continue;
      PackedDrift& drift = drifts_[i];
      drift.score.add(*estimate, truth);
      // Each slot keeps its last.
      if (drift.points == 0 || slot(elapsed_s) > slot(drift.curve[drift.points - 1].elapsed_s)) ++drift.points;
      drift.curve.at(drift.points - 1) = {elapsed_s, drift.score.distance_m, drift.score.final_error.horizontal_m,
                                          estimate->radius95_m.value_or(NAN)};
    }
  }

  std::string result() {
    for (std::size_t i = 0; i < navigators_.all().size(); ++i)
      drifts_[i].has_diverged = navigators_.all()[i].health().has_diverged;
    return {reinterpret_cast<const char*>(drifts_.data()), sizeof drifts_};
  }

  NavigatorPair& navigators_;
  TimeSpan span_;
  PackedDrifts drifts_;
};

NavigatorPair navigators_for(const LoggedFlight& flight, const FlightFiles& files, const MapChoice& map, Notes& notes) {
  flight.refuse_faults();
  Config config = flight.config;
  config.map = map_for(flight, map, /*is_shared=*/true, notes);
  return configured<NavigatorPair>(config, files);
}

/// Navigates with GNSS up to the last outage's start, and branches off at each.
std::vector<std::string> fly_branches(const LoggedFlight& flight, std::span<const TimeSpan> outages,
                                      NavigatorPair& navigators, TruthTrack& truth, Notes& notes,
                                      const ShowProgress& show_progress) {
  const Lens lens = flight.config.camera.value_or(CameraCalibration{}).lens;
  Branches branches(static_cast<std::size_t>(lens.width_px) * lens.height_px);
  // The work grows with each outage that has begun.
  const auto work_until = [all = outages](Time time) {
    double work_s = 0;
    for (const TimeSpan& span : all) work_s += to_seconds(std::clamp(time, span.from, span.to) - span.from);
    return work_s;
  };
  const double whole_work_s = work_until(kLatestStamp);
  std::optional<Time> last_row;
  const auto take_sample = [&](const Sample& sample) {
    const Time time = time_of(sample);
    const bool is_imu = sensor_of(sample) == Sensor::kImu;
    for (; !outages.empty() && time >= outages.front().from; outages = outages.subspan(1))
      branches.fork(OutageFollower(navigators, outages.front()));
    if (!outages.empty()) navigators.push(sample);
    FlightEvent event{sample};
    if (is_imu && (!last_row || is_next_row(*last_row, time))) {
      last_row = time;
      event.truth = truth.at(time);
      show_progress(work_until(time) / whole_work_s);
    }
    branches.add(event);
    return !outages.empty() || branches.is_followed();
  };
  notes.merge(flight.play(take_sample, [&](const ImageSample& frame) -> std::optional<double> {
    if (frame.width_px == lens.width_px && frame.height_px == lens.height_px) branches.add({frame});
    if (outages.empty()) return std::nullopt;
    navigators.push(frame);
    return navigators.all().front().health().camera_delay_s;
  }));
  return branches.finish();
}

}  // namespace

SweepResults sweep(const LoggedFlight& flight, const FlightFiles& files, const SweepOptions& options,
                   const ShowProgress& show_progress) {
  Notes notes = flight.notes;
  NavigatorPair navigators = navigators_for(flight, files, options.map, notes);
  std::vector<TimeSpan> outages = plan_outages(flight.survey, options.outages, options.length);
  if (std::erase_if(outages, [&](const TimeSpan& outage) { return outage.from <= flight.fixes_used_until; }) > 0) {
    const std::string cause =
        fmt::format("finding the camera took the fixes up to {:.0f} s", to_seconds(flight.fixes_used_until));
    if (outages.empty()) throw InputError(files.log, cause + ", which leaves no outage; give --camera or --fov");
    notes.warn(cause + ", so the outages start after that");
  }
  if (outages.empty()) {
    throw InputError(
        files.log,
        "has no time in the air with GNSS, so there is none to lose; see its take-off with 'godwit inspect'");
  }
  FlightTruth truth = truth_of(flight, options.truth, /*are_denied=*/true, notes);
  Outputs outputs(options.out, {"summary.json", "report.html"},
                  files.paths({truth.file, options.map.map, options.map.dem}));

  SweepResults results{.title = title_of(flight),
                       .truth_source = truth.source,
                       .system = navigators.all().front().system(),
                       .log_start = flight.survey.sensors[Sensor::kImu].span.from};
  const std::vector<std::string> answers =
      fly_branches(flight, outages, navigators, *truth.track, notes, show_progress);
  for (std::size_t i = 0; i < answers.size(); ++i) {
    PackedDrifts drifts;
    std::memcpy(drifts.data(), answers[i].data(), sizeof drifts);
    const std::string name = fmt::format("the outage from {:.1f} s", to_seconds(outages[i].from));
    if (drifts[0].score.rows == 0) {
      notes.count("unscored", name + " is left out, as it has no truth or navigation had not started");
      continue;
    }
    if (drifts[0].has_diverged) notes.count("diverged", "navigation diverged in " + name + "; replay it to see why");
    SweptOutage& outage = results.outages.emplace_back(SweptOutage{outages[i], drifts[0].unpacked()});
    if (navigators.all().size() > 1) outage.without_camera = drifts[1].unpacked();
  }
  if (results.outages.empty()) {
    throw InputError(truth.file.empty() ? files.log : truth.file,
                     "gives no truth in any outage; check that its times are on the log's clock");
  }
  for (const std::string& warning : navigators.all().front().warnings()) notes.warn(warning);
  results.warnings = notes.warnings();
  outputs.write("summary.json", sweep_summary_json(results));
  outputs.write("report.html", sweep_report_html(results));
  outputs.commit();
  return results;
}

}  // namespace godwit
