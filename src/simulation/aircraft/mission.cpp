#include "simulation/aircraft/mission.hpp"

#include <algorithm>
#include <cmath>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"
#include "simulation/aircraft/weather.hpp"

namespace godwit {
namespace {

constexpr double kSmallestTurnRad = radians(10);
constexpr double kRollOutRad = radians(5);
constexpr double kPathAngleRad = radians(2);
constexpr double kLongestWaitsS = 2500;
constexpr double kFinalApproachM = 150;  // inside this the bearing to the point swings too fast to follow

void draw_turns(const MissionLaws& laws, std::uint32_t seed, Mission& mission) {
  Random random(seed, "turns");
  double bearing_rad = mission.bearing_rad;
  for (int turn = 0; turn < laws.turns; ++turn) {
    const double wait_s = random.draw(turn == 0 ? laws.first_turn_s : laws.leg_s);
    bearing_rad = radians(random.draw(laws.new_bearing_deg, [&](double new_deg) {
      return std::abs(wrap_angle(radians(new_deg) - bearing_rad)) >= kSmallestTurnRad - 1e-9;
    }));
    mission.manoeuvres.push_back({Manoeuvre::Kind::kTurn, wait_s, bearing_rad});
  }
}

void draw_speed_and_altitude(const MissionLaws& laws, std::uint32_t seed, Mission& mission) {
  Random random(seed, "speed and altitude changes");
  const double first_wait_s = random.draw(laws.wait_s);
  const double second_wait_s =
      random.draw(laws.wait_s, [&](double wait_s) { return first_wait_s + wait_s <= kLongestWaitsS; });
  const double speed_change_mps = random.draw(laws.speed_change_mps, [&](double change_mps) {
    const double airspeed_mps = mission.airspeed_mps + change_mps;
    return airspeed_mps >= laws.airspeed_mps.min && airspeed_mps <= laws.airspeed_mps.max;
  });
  mission.manoeuvres.push_back({Manoeuvre::Kind::kSpeed, first_wait_s, mission.airspeed_mps + speed_change_mps});
  mission.manoeuvres.push_back(
      {Manoeuvre::Kind::kAltitude, second_wait_s, mission.pressure_altitude_m + random.draw(laws.altitude_change_m)});
}

}  // namespace

Mission draw_mission(const Scenario& scenario, std::uint32_t seed) {
  const MissionLaws& laws = scenario.mission;
  Mission mission{.bearing_rad = radians(Random(seed, "bearing").draw(laws.bearing_deg)),
                  .airspeed_mps = Random(seed, "airspeed").draw(laws.airspeed_mps),
                  .pressure_altitude_m = Random(seed, "altitude").draw(laws.pressure_altitude_m),
                  .bank_rad = radians(laws.bank_deg)};
  if (laws.height_m > 0) {
    mission.pressure_altitude_m = pressure_altitude_m_in(
        DayWeather(scenario.weather, seed).offsets(scenario.time.start_s), scenario.site.ground_alt_m + laws.height_m);
  }
  draw_turns(laws, seed, mission);
  const Geodetic start{radians(scenario.site.lat_deg), radians(scenario.site.lon_deg), 0};
  if (laws.returns_to_start) {
    mission.home = start;
  } else if (laws.home_distance_m > 0) {
    const double bearing_rad = mission.manoeuvres.empty() ? mission.bearing_rad : mission.manoeuvres.back().target;
    const Eigen::Vector3d step_n(std::cos(bearing_rad), std::sin(bearing_rad), 0);
    mission.home = to_geodetic(to_ecef(start) + ned_axes(start) * step_n * laws.home_distance_m);
  }
  if (laws.changes_speed_and_altitude) draw_speed_and_altitude(laws, seed, mission);
  return mission;
}

double bearing_rad_of(const Estimate& estimate) { return std::atan2(estimate.velocity_n.y(), estimate.velocity_n.x()); }

Guidance::Guidance(Mission mission)
    : mission_(std::move(mission)),
      targets_{mission_.airspeed_mps, mission_.bearing_rad, mission_.pressure_altitude_m},
      turns_left_(std::ranges::count(mission_.manoeuvres, Manoeuvre::Kind::kTurn, &Manoeuvre::kind)) {}

const Targets& Guidance::update(const Estimate& estimate) {
  if (targets_.bank_rad || targets_.path_angle_rad) {
    end_if_reached(estimate);
  } else if (next_ < mission_.manoeuvres.size() &&
             to_seconds(estimate.time) >= last_end_s_ + mission_.manoeuvres[next_].wait_s) {
    begin(mission_.manoeuvres[next_++], estimate);
  }
  if (mission_.home && turns_left_ == 0) steer_for(*mission_.home, estimate);
  return targets_;
}

void Guidance::begin(const Manoeuvre& manoeuvre, const Estimate& estimate) {
  last_end_s_ = to_seconds(estimate.time);
  switch (manoeuvre.kind) {
    case Manoeuvre::Kind::kTurn:
      targets_.bank_rad = std::copysign(mission_.bank_rad, wrap_angle(manoeuvre.target - bearing_rad_of(estimate)));
      targets_.bearing_rad = manoeuvre.target;
      break;
    case Manoeuvre::Kind::kSpeed:
      targets_.airspeed_mps = manoeuvre.target;
      break;
    case Manoeuvre::Kind::kAltitude:
      targets_.path_angle_rad = std::copysign(kPathAngleRad, manoeuvre.target - targets_.pressure_altitude_m);
      targets_.pressure_altitude_m = manoeuvre.target;
      break;
  }
}

void Guidance::end_if_reached(const Estimate& estimate) {
  last_end_s_ = to_seconds(estimate.time);
  if (targets_.bank_rad) {
    const double to_go_rad = wrap_angle(targets_.bearing_rad - bearing_rad_of(estimate));
    // A turn of nearly half a circle may wrap at its start, which is no overshoot.
    const bool overshot = to_go_rad * *targets_.bank_rad < 0 && std::abs(to_go_rad) < kPi / 2;
    if (std::abs(to_go_rad) <= kRollOutRad || overshot) {
      targets_.bank_rad.reset();
      --turns_left_;
    }
  }
  if (targets_.path_angle_rad && estimate.air.pressure_altitude_m &&
      (targets_.pressure_altitude_m - *estimate.air.pressure_altitude_m) * *targets_.path_angle_rad <= 0) {
    targets_.path_angle_rad.reset();
  }
}

void Guidance::steer_for(const Geodetic& home, const Estimate& estimate) {
  const Eigen::Vector2d to_go_ne = LocalEarth(estimate.position).step_to(home).head<2>();
  if (to_go_ne.norm() > kFinalApproachM) {
    targets_.bearing_rad = std::atan2(to_go_ne.y(), to_go_ne.x());
  } else if (to_go_ne.dot(estimate.velocity_n.head<2>()) <= 0) {
    has_arrived_ = true;
  }
}

}  // namespace godwit
