#pragma once

#include <optional>
#include <vector>

#include "godwit/estimate.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

struct Manoeuvre {
  enum class Kind : std::uint8_t { kTurn, kSpeed, kAltitude };

  Kind kind = Kind::kTurn;
  double wait_s = 0;  // from the end of the one before, or for the first from time zero
  double target = 0;  // a bearing in radians, an airspeed or a pressure altitude
};

/// One flight's draw of the MissionLaws.
struct Mission {
  double bearing_rad = 0;
  double airspeed_mps = 0;
  double pressure_altitude_m = 0;
  double bank_rad = 0;
  std::vector<Manoeuvre> manoeuvres;
  std::optional<Geodetic> home;  // steered for from the end of the last turn
};

[[nodiscard]] Mission draw_mission(const Scenario& scenario, std::uint32_t seed);

/// What the autopilot is to hold. A bank overrides the bearing, and a path angle the altitude.
struct Targets {
  double airspeed_mps = 0;
  double bearing_rad = 0;
  double pressure_altitude_m = 0;
  std::optional<double> bank_rad;
  std::optional<double> path_angle_rad;
};

/// The direction of the ground velocity.
[[nodiscard]] double bearing_rad_of(const Estimate& estimate);

/// Steps through a mission, going by the estimate alone.
class Guidance {
 public:
  explicit Guidance(Mission mission);

  const Targets& update(const Estimate& estimate);
  /// Whether the aircraft believes that it is passing over its recovery point.
  [[nodiscard]] bool has_arrived() const { return has_arrived_; }

 private:
  void begin(const Manoeuvre& manoeuvre, const Estimate& estimate);
  void end_if_reached(const Estimate& estimate);
  void steer_for(const Geodetic& home, const Estimate& estimate);

  Mission mission_;
  Targets targets_;
  std::size_t next_ = 0;
  std::size_t turns_left_ = 0;
  double last_end_s_ = 0;
  bool has_arrived_ = false;
};

}  // namespace godwit
