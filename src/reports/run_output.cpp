#include "reports/run_output.hpp"

#include <fmt/format.h>

#include "reports/json_outputs.hpp"
#include "reports/run_report.hpp"

namespace godwit {
namespace {

constexpr const char* kInnovations = "innovations.csv";

std::vector<std::string> output_names(bool logs_innovations) {
  std::vector<std::string> names{"trajectory.csv", "trajectory.tum", "truth.tum",   "track.geojson",
                                 "track.kml",      "report.html",    "summary.json"};
  if (logs_innovations) names.emplace_back(kInnovations);
  return names;
}

}  // namespace

RunOutput::RunOutput(const std::filesystem::path& folder, const std::optional<TimeSpan>& outage, const Paths& inputs,
                     bool logs_innovations)
    : outputs_(folder, output_names(logs_innovations), inputs),
      record_(outage),
      trajectory_(outputs_.open("trajectory.csv")),
      estimate_tum_(outputs_.open("trajectory.tum")),
      truth_tum_(outputs_.open("truth.tum")) {
  trajectory_.write(kTrajectoryHeader);
  if (!logs_innovations) return;
  WholeFile& file = outputs_.open(kInnovations);
  file.write("t_s,source,axis,innovation,sigma\n");
  listener_ = [&file](const Innovation& one) {
    file.write(
        fmt::format("{},{},{},{:.6g},{:.6g}\n", seconds_text(one.time), one.source, one.axis, one.value, one.sigma));
  };
}

bool is_next_row(Time last_row, Time time) {
  using Slot = std::chrono::duration<std::int64_t, std::ratio<1, 20>>;
  return std::chrono::floor<Slot>(time) > std::chrono::floor<Slot>(last_row);
}

bool RunOutput::is_due(Time time) const {
  return record_.history().empty() || is_next_row(record_.history().back().time, time);
}

void RunOutput::add(const Estimate& estimate, const Health& health, const std::optional<TruePose>& truth) {
  if (!axes_) {
    axes_ = LocalAxes(estimate.position);
    estimate_tum_.write(axes_->tum_header());
    truth_tum_.write(axes_->tum_header());
  }
  const LocalAxes& axes = *axes_;
  trajectory_.write(trajectory_row(estimate));
  estimate_tum_.write(axes.tum_row(estimate.time, estimate.position, estimate.R_n_b));
  if (truth)
    truth_tum_.write(axes.tum_row(estimate.time, truth->position, truth->R_n_b.value_or(Eigen::Matrix3d::Identity())));
  record_.add(estimate, health, truth);
}

void RunOutput::finish(const RunFacts& facts, const RunAlbum* album, const Debrief* debrief) {
  if (record_.history().empty()) throw std::runtime_error("navigation never started, so there is nothing to write");
  outputs_.write("track.geojson", track_geojson(record_));
  outputs_.write("track.kml", track_kml(record_, facts.title));
  outputs_.write("report.html", run_report_html(record_, facts, album, debrief));
  outputs_.write("summary.json", run_summary_json(record_, facts));
  outputs_.commit();
  if (!listener_) outputs_.remove(kInnovations);
}

}  // namespace godwit
