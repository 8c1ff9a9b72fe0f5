#pragma once

#include <optional>
#include <string>
#include <vector>

#include "godwit/config.hpp"
#include "logs/checks/clock_match.hpp"
#include "scoring/pose_error.hpp"

namespace godwit {

/// What the caller knows of a run, for its summary and report.
struct RunFacts {
  std::string title;
  std::string truth_source;  ///< Completes "The truth is ...".
  System system = System::kIns;
  Config config;
  Config calibration;  ///< The same with what the flight taught.
  CalibrationSigmas calibration_sigmas;
  std::optional<Config> true_calibration;  ///< Only a simulator knows it.
  Health health;
  double navigation_cpu_s = 0;
  double render_cpu_s = 0;
  std::vector<std::string> warnings;       ///< The first is the one to fix first.
  std::optional<double> home_miss_m;       ///< How far from its recovery point the aircraft really ended.
  std::optional<Time> camera_offset;       ///< What was added to the frames' stamps.
  std::optional<ClockMatch> camera_clock;  ///< What the gyro says of those stamps.
  std::optional<Time> start;               ///< Of the log. Empty takes the first row's time.
};

[[nodiscard]] const SensorHealth& health_of(const Health& health, Sensor sensor);
[[nodiscard]] SensorHealth& health_of(Health& health, Sensor sensor);

struct HistoryRow {
  Time time{};
  Geodetic position;
  std::optional<double> radius95_m;
  std::optional<Geodetic> true_position;
  std::optional<PoseError> error;
  int tracked_points = 0;
  std::uint64_t map_fixes = 0;  ///< So far.
  SensorState map_state = SensorState::kAbsent;
  PerSensor<SensorState> states;
};

/// A run of any length in bounded memory: its score, and a few thousand evenly spaced rows for charts and maps.
class RunRecord {
 public:
  /// With no outage, the whole flight is scored.
  explicit RunRecord(const std::optional<TimeSpan>& outage) : outage_(outage) {}

  void add(const Estimate& estimate, const Health& health, const std::optional<TruePose>& truth);

  [[nodiscard]] const std::optional<TimeSpan>& outage() const { return outage_; }
  /// Empty if there was no truth in the outage.
  [[nodiscard]] const std::optional<OutageScore>& score() const { return score_; }
  /// The same for every row that has a truth.
  [[nodiscard]] const std::optional<OutageScore>& flight_score() const { return flight_score_; }
  [[nodiscard]] bool has_diverged() const { return has_diverged_; }
  /// Always with the first row and the last.
  [[nodiscard]] const std::vector<HistoryRow>& history() const { return history_; }
  [[nodiscard]] std::uint32_t resets() const { return resets_; }

 private:
  std::optional<TimeSpan> outage_;
  std::optional<OutageScore> score_;
  std::optional<OutageScore> flight_score_;
  bool has_diverged_ = false;
  std::vector<HistoryRow> history_;
  std::size_t rows_ = 0;
  std::size_t stride_ = 1;
  std::uint32_t resets_ = 0;
};

}  // namespace godwit
