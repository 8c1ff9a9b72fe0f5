#pragma once

#include "tight/sources/gnss/gnss.hpp"
#include "tight/sources/tracks/tracks.hpp"
#include "tight/sources/wind.hpp"

namespace godwit::tight {

/// Has the phase of flight decided, and tells each source.
class PhaseOfFlight final : public Source {
 public:
  explicit PhaseOfFlight(const Setup& setup) : last_(setup.start.imu.time) {}

  void tick(Context& context) {
    const Time now = context.now();
    const Msckf& filter = context.filter;
    const Tracks* tracks = context.find<Tracks>();
    FlightPhase& flight = context.watch.flight;
    Tick tick{
        .dt_s = to_seconds(now - std::exchange(last_, now)),
        .earlier_phase = flight.phase(),
        .is_velocity_measured = context.find<Gnss>()->is_live(now) || (tracks != nullptr && tracks->is_live(now))};
    const double speed_sigma_mps = filter.sigmas<3>(kVelocity).norm();
    flight.decide(filter.motion(),
                  {Wind::steady_n(filter.state()), context.air.pressure_altitude_m().at(now), tick.is_velocity_measured,
                   speed_sigma_mps, context.find<Gnss>()->is_seeking_heading()},
                  context.watch.faults);
    tick.phase = flight.phase();
    broadcast(context.sources, &Source::on_tick, tick, context);
  }

 private:
  Time last_;
};

}  // namespace godwit::tight
