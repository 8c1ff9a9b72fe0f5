#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

#include "logs/sensor.hpp"

namespace godwit {

/// What Godwit, the autopilot and the receiver made of a flight as it was flown, and what was said.
struct Debrief {
  struct Point {
    Time time{};
    Eigen::Vector2d ne;  ///< From any one place.
    double radius95_m = 0;
  };
  using Track = std::vector<Point>;  ///< In rising time.
  struct Message {
    Time time{};
    std::string kind;
    std::string text;
  };

  Track godwit;
  Track autopilot;
  Track gnss;
  Track truth;  ///< Only a rehearsal has it.
  std::vector<Message> messages;
  std::vector<TimeSpan> tests;  ///< Of the pilot's switch.
};

/// Against the fixes that were withheld.
struct SwitchTestScore {
  TimeSpan span;
  double distance_m = 0;
  double final_m = 0;
  double worst_m = 0;
  double radius95_m = 0;  ///< At the end.
  double inside_percent = 0;
  std::optional<double> autopilot_apart_m;  ///< From Godwit, at the end.
};

[[nodiscard]] std::vector<SwitchTestScore> score_switch_tests(const Debrief& debrief);

/// A section of a page, which needs debrief_script().
[[nodiscard]] std::string debrief_html(const Debrief& debrief);
[[nodiscard]] std::string debrief_script();

}  // namespace godwit
