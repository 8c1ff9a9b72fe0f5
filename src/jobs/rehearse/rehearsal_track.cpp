#include "jobs/rehearse/rehearsal_track.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

namespace godwit {
namespace {

using namespace std::chrono_literals;

double to_hundredths(double value) { return std::round(100 * value) / 100; }

/// Distances over time, each perhaps with the radius that should hold it.
class Distances {
 public:
  void add(double distance_m, std::optional<double> radius_m = {}) {
    all_m_.push_back(distance_m);
    if (radius_m) inside_.push_back(distance_m <= *radius_m ? 100 : 0);
    last_radius_m_ = radius_m;
  }

  [[nodiscard]] nlohmann::ordered_json json() const {
    if (all_m_.empty()) return nullptr;
    std::vector<double> sorted_m = all_m_;
    std::ranges::sort(sorted_m);
    nlohmann::ordered_json json{{"final_m", to_hundredths(all_m_.back())},
                                {"p95_m", to_hundredths(sorted_m[sorted_m.size() * 95 / 100])},
                                {"max_m", to_hundredths(sorted_m.back())}};
    if (!last_radius_m_) return json;
    json["radius95_m"] = to_hundredths(*last_radius_m_);
    json["inside_percent"] =
        to_hundredths(std::reduce(inside_.begin(), inside_.end()) / static_cast<double>(inside_.size()));
    return json;
  }

 private:
  std::vector<double> all_m_;
  std::vector<double> inside_;
  std::optional<double> last_radius_m_;
};

nlohmann::ordered_json steepest_between(const RehearsalTrack& track, Time from, Time to) {
  double roll_rad = 0;
  double pitch_rad = 0;
  for (const RehearsalRow& row : track) {
    if (row.time < from || row.time > to) continue;
    roll_rad = std::max(roll_rad, std::abs(row.attitude.roll_rad));
    pitch_rad = std::max(pitch_rad, std::abs(row.attitude.pitch_rad));
  }
  return {{"roll_deg", to_hundredths(degrees(roll_rad))}, {"pitch_deg", to_hundredths(degrees(pitch_rad))}};
}

}  // namespace

std::string track_csv(const RehearsalTrack& track) {
  const auto number = [](std::optional<double> value) { return value ? fmt::format("{:.2f}", *value) : ""; };
  const auto place = [](const std::optional<Eigen::Vector2d>& ne) {
    return ne ? fmt::format("{:.2f},{:.2f}", ne->x(), ne->y()) : ",";
  };
  std::string text =
      "t_s,attacked,north_m,east_m,height_m,roll_deg,pitch_deg,yaw_deg,autopilot_north_m,autopilot_east_m,"
      "autopilot_accuracy_m,godwit_north_m,godwit_east_m,radius95_m,aiding\n";
  for (const RehearsalRow& row : track) {
    text += fmt::format("{:.1f},{:d},{},{:.1f},{:.1f},{:.1f},{:.1f},{},{},{},{},{}\n", to_seconds(row.time),
                        row.is_attacked, place(row.true_ne), row.height_m, degrees(row.attitude.roll_rad),
                        degrees(row.attitude.pitch_rad), degrees(row.attitude.yaw_rad), place(row.autopilot_ne),
                        number(row.autopilot_accuracy_m), place(row.godwit_ne), number(row.radius95_m),
                        to_string(row.aiding));
  }
  return text;
}

Debrief debrief_of(const RehearsalTrack& track) {
  Debrief debrief;
  bool was_testing = false;
  for (const RehearsalRow& row : track) {
    debrief.truth.push_back({row.time, row.true_ne});
    if (row.godwit_ne) debrief.godwit.push_back({row.time, *row.godwit_ne, row.radius95_m.value_or(0)});
    if (row.autopilot_ne && row.autopilot_ne->norm() < 1e6) debrief.autopilot.push_back({row.time, *row.autopilot_ne});
    if (row.gnss_ne) debrief.gnss.push_back({row.time, *row.gnss_ne});
    if (!std::exchange(was_testing, row.is_testing) && row.is_testing) debrief.tests.push_back({row.time, row.time});
    if (row.is_testing) debrief.tests.back().to = row.time;
  }
  return debrief;
}

// The middle of its box, since a mean would lean towards the side that is flown upwind.
std::optional<Eigen::Vector2d> loiter_centre_ne(const RehearsalTrack& track, Time since) {
  Eigen::AlignedBox2d box;
  double turned_rad = 0;
  for (std::size_t i = track.size(); i-- > 1 && track[i].time > since;) {
    box.extend(track[i].true_ne);
    turned_rad += wrap_angle(track[i].attitude.yaw_rad - track[i - 1].attitude.yaw_rad);
    if (std::abs(turned_rad) > 2 * kPi) return box.center();
  }
  return std::nullopt;
}

void add_figures(const RehearsalTrack& track, nlohmann::ordered_json& summary) {
  constexpr double kRadiusPerRms = 1.73;
  constexpr Time kTakeOver = 15s;
  const auto first = std::ranges::find_if(track, &RehearsalRow::is_attacked);
  const auto end = std::find_if(first, track.end(), [](const RehearsalRow& row) { return !row.is_attacked; });
  Distances godwit;
  Distances autopilot;
  Distances apart;
  double lowest_m = INFINITY;
  for (auto row = first; row != end; ++row) {
    lowest_m = std::min(lowest_m, row->height_m);
    const auto& [ours_ne, its_ne, rms_m] = std::tie(row->godwit_ne, row->autopilot_ne, row->autopilot_accuracy_m);
    if (ours_ne) godwit.add((*ours_ne - row->true_ne).norm(), row->radius95_m);
    if (its_ne)
      autopilot.add((*its_ne - row->true_ne).norm(), rms_m ? std::optional(kRadiusPerRms * *rms_m) : std::nullopt);
    if (ours_ne && its_ne && row->time - first->time > kTakeOver) apart.add((*ours_ne - *its_ne).norm());
  }
  if (first == end) return;
  summary["attack"] = {{"from_s", to_seconds(first->time)},   {"to_s", to_seconds(std::prev(end)->time)},
                       {"lowest_m", to_hundredths(lowest_m)}, {"godwit_error", godwit.json()},
                       {"autopilot_error", autopilot.json()}, {"autopilot_from_godwit", apart.json()}};
  if (end == track.end()) return;
  summary["gnss_return"] = {{"steepest_before", steepest_between(track, end->time - 30s, end->time)},
                            {"steepest_after", steepest_between(track, end->time, end->time + 30s)}};
}

}  // namespace godwit
