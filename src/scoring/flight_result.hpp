#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace godwit {

enum class System : std::uint8_t;

/// Errors are the estimate minus the truth.
struct FlightErrors {
  double attitude_deg = 0;
  double vertical_m = 0;
  double horizontal_m = 0;
};

/// The squared errors of position, velocity and attitude over their covariances. Each is 3 on average, if that is true.
using Nees = std::array<double, 3>;
inline constexpr std::array kNeesNames{"position", "velocity", "attitude"};

/// The change of the error through an outage over the true displacement, in percent: ahead, and to the right.
struct Drift {
  double along_percent = 0;
  double across_percent = 0;
};

struct HistoryPoint {
  double time_s = 0;
  FlightErrors errors;
  std::optional<double> radius95_m;
  std::array<double, 2> true_ne_m{};  // from the start
  std::array<double, 2> estimated_ne_m{};
  std::optional<Nees> nees;
};

/// What became of one field fault.
struct FaultOutcome {
  std::string kind;
  double from_s = 0;
  double size = 0;
  std::optional<double> detected_after_s;  // by a warning that no other fault accounts for
  bool is_named = false;                   // that warning blamed the right sensor
};

/// What a campaign keeps of one system on one seed.
struct FlightResult {
  System system{};
  std::uint32_t seed = 0;
  std::string failure;  // empty if there was none
  FlightErrors final;   // at the end of the outage
  std::optional<Drift> drift;
  double distance_from_start_m = 0;
  double distance_from_loss_m = 0;
  std::optional<double> home_miss_m;  // only for a system that steered
  // Counted ten times a second through the outage.
  std::uint64_t epochs_with_radius = 0;
  std::uint64_t epochs_inside_radius = 0;
  std::uint64_t frames = 0;
  double navigation_cpu_s = 0;
  double render_cpu_s = 0;
  std::vector<HistoryPoint> history;  // at the same times in every flight of a scenario
  std::string build;                  // a digest of the program that flew it
  std::vector<FaultOutcome> faults;
  std::vector<std::string> false_warnings;  // those that blame a sensor with no drawn fault
  // Counted ten times a second through the whole flight, where there is a radius.
  std::uint64_t flight_epochs = 0;
  std::uint64_t misleading_epochs = 0;
};

}  // namespace godwit
