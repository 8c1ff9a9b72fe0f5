#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "core/geometry/so3.hpp"
#include "godwit/estimate.hpp"
#include "reports/debrief.hpp"

namespace godwit {

/// One moment of a rehearsal. Places are north and east of the catapult.
struct RehearsalRow {
  Time time{};
  bool is_attacked = false;
  Eigen::Vector2d true_ne;
  double height_m = 0;  ///< Over the ground.
  EulerAngles attitude;
  std::optional<Eigen::Vector2d> autopilot_ne;
  std::optional<double> autopilot_accuracy_m;
  std::optional<Eigen::Vector2d> godwit_ne;
  std::optional<double> radius95_m;
  Aiding aiding = Aiding::kNone;
  std::optional<Eigen::Vector2d> gnss_ne;
  bool is_testing = false;
};

using RehearsalTrack = std::vector<RehearsalRow>;

[[nodiscard]] std::string track_csv(const RehearsalTrack& track);

/// With no messages.
[[nodiscard]] Debrief debrief_of(const RehearsalTrack& track);

/// The middle of the last whole circle that was flown after `since`. Empty if there is none.
[[nodiscard]] std::optional<Eigen::Vector2d> loiter_centre_ne(const RehearsalTrack& track, Time since);

/// The figures of the attack, and of the half minute after it.
void add_figures(const RehearsalTrack& track, nlohmann::ordered_json& summary);

}  // namespace godwit
