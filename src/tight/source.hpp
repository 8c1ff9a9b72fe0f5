#pragma once

#include <array>
#include <memory>

#include "core/earth/local_field.hpp"
#include "core/estimator/estimator.hpp"
#include "inertial/air_data_filter.hpp"
#include "inertial/watch/flight_watch.hpp"
#include "tight/front_end.hpp"
#include "tight/integrity/monitor.hpp"
#include "tight/integrity/output_smoother.hpp"
#include "tight/integrity/worst_drift.hpp"
#include "tight/situation.hpp"

namespace godwit::tight {

/// What a source is constructed from.
struct Setup {
  const Config& config;
  const Start& start;
  const LocalField& field;
};

struct Tick {
  double dt_s = 0;
  Phase earlier_phase = Phase::kStanding;
  Phase phase = Phase::kStanding;
  bool is_velocity_measured = false;  ///< By GNSS or vision.
};

struct Event {
  enum class Kind : std::uint8_t {
    kStarted,        ///< For what is known at the start and no prior can say.
    kJumped,         ///< The estimate has jumped, and the clones did not follow.
    kMoved,          ///< It has jumped, and they did.
    kOverruled,      ///< A fix overrules an estimate that was further off than it said, by `size_m` in height.
    kGnssOffGround,  ///< Imagery lies `size_m` from the fixes, and last showed them true at `since`.
    kGnssFalse,      ///< GNSS has been found false, and may have been so from `since` on.
    kHeadingReset,   ///< The heading was far out, and so is what was learned under it.
  };
  Kind kind = Kind::kStarted;
  Time since = Time::min();
  double size_m = 0;
};

/// A sensor, or a calibration, as `tight` sees it. Each part is optional. docs/architecture.md says how to add one.
///
/// A source with options names their type `Options`, and itself `kName`, so that Config::tuning reaches them.
/// A source that takes samples has `add(const ItsSample&, Context&)`. That of the sensor's own returns an Outcome.
class Source {
 public:
  virtual ~Source() = default;

  /// One that is not wanted is not constructed, and its states stay zero.
  [[nodiscard]] static bool is_wanted(const Config& /*config*/) { return true; }

  /// Says how its states begin and wander, and how they may fail.
  virtual void declare(Prior& /*prior*/) const {}
  /// Gives the filter what it has gathered since the last call.
  virtual void fuse(Msckf& /*filter*/) {}
  /// Ten times a second, once the phase of flight is decided.
  virtual void on_tick(const Tick& /*tick*/, Context& /*context*/) {}
  virtual void on_event(const Event& /*event*/, Context& /*context*/) {}
  virtual void calibrate(const Msckf& /*filter*/, Config& /*config*/, CalibrationSigmas& /*sigmas*/) const {}
  virtual void hand_over(const Context& /*context*/, double /*gap_s*/, Handover& /*handover*/) const {}
};

/// In the registry's order. Null where one is not wanted.
using Sources = std::array<std::unique_ptr<Source>, Registry::kSources>;

/// Of the parts that are no source.
struct CoreOptions {
  MsckfOptions filter;
  MonitorOptions monitor;
  /// The longest that the covariance and the fast sensors wait. Each update costs the square of the state's size, and
  /// little changes in less.
  double fusion_interval_s = 0.25;
  AirDataOptions air;
  OutputSmootherOptions output;
  FlightWatchOptions watch;
  WorstDriftOptions drift;
};

/// All that the sources share. It gives none of them a way to another.
class Context {
 public:
  /// The sources must outlive it.
  Context(const Sources& sources, const Setup& setup, const Prior& prior, const CoreOptions& options);

  [[nodiscard]] Time now() const { return filter.motion().time; }
  [[nodiscard]] Motion motion_at(Time time) const { return history.carry(filter.motion(), time); }
  [[nodiscard]] Moment moment(const Motion& then) const {
    return {filter.state(), then, filter.R_e_n(), to_seconds(now() - then.time)};
  }
  /// Propagates the covariance and fuses what the sources have gathered. Call it before using the covariance.
  void fuse_pending();
  void announce(const Event& event);
  /// Puts all that has been learned into a configuration.
  void calibrate(Config& config, CalibrationSigmas& sigmas) const;
  /// Starts the filter anew from a state with another heading.
  void reset_heading(const State& x, const Eigen::Vector3d& attitude_variance);
  template <typename S>
  void set_at_odds(bool is_at_odds) {
    situation.at_odds[Registry::index_of<S>()] = is_at_odds;
  }

  Monitor monitor;
  Msckf filter;
  MotionHistory history;
  AirDataFilter air;
  OutputSmoother output;
  FlightWatch watch;
  WorstDrift worst_drift;
  std::unique_ptr<FrontEnd> front_end;  ///< Null with no camera.
  Situation situation;
  std::optional<Time> gyro_lost_at;
  bool wants_restart = false;

 private:
  const Sources& sources_;
};

/// Calls one of Source's functions on each.
template <typename Hook, typename... Arguments>
void broadcast(const Sources& sources, Hook hook, Arguments&... arguments) {
  for (const std::unique_ptr<Source>& source : sources) {
    if (source) (*source.*hook)(arguments...);
  }
}

}  // namespace godwit::tight
