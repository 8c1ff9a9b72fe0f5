#include "reports/run_output.hpp"

#include <list>

#include "reports/json_outputs.hpp"
#include "reports/run_report.hpp"

namespace godwit {
namespace {

const std::filesystem::path& prepared(const std::filesystem::path& folder,
                                      std::span<const std::filesystem::path> inputs) {
  for (const char* name :
       {"trajectory.csv", "trajectory.tum", "truth.tum", "track.geojson", "track.kml", "report.html", "summary.json"}) {
    refuse_to_overwrite(folder / name, inputs);
  }
  make_output_folder(folder);
  return folder;
}

}  // namespace

RunOutput::RunOutput(const std::filesystem::path& folder, const std::optional<TimeSpan>& outage,
                     std::span<const std::filesystem::path> inputs)
    : folder_(prepared(folder, inputs)),
      record_(outage),
      trajectory_(folder / "trajectory.csv"),
      estimate_tum_(folder / "trajectory.tum"),
      truth_tum_(folder / "truth.tum") {
  trajectory_.write(kTrajectoryHeader);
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

void RunOutput::finish(const RunFacts& facts, const RunAlbum* album) {
  if (record_.history().empty()) throw std::runtime_error("navigation never started, so there is nothing to write");
  std::list<OutputFile> pages;
  pages.emplace_back(folder_ / "track.geojson").write(track_geojson(record_));
  pages.emplace_back(folder_ / "track.kml").write(track_kml(record_, facts.title));
  pages.emplace_back(folder_ / "report.html").write(run_report_html(record_, facts, album));
  pages.emplace_back(folder_ / "summary.json").write(run_summary_json(record_, facts));
  std::vector<OutputFile*> files{&trajectory_, &estimate_tum_, &truth_tum_};
  for (OutputFile& page : pages) files.push_back(&page);
  for (OutputFile* file : files) file->finish();
  for (OutputFile* file : files) file->commit();
}

}  // namespace godwit
