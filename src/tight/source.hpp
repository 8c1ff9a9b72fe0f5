#pragma once

#include <algorithm>
#include <array>
#include <memory>

#include "core/earth/local_field.hpp"
#include "core/estimator/estimator.hpp"
#include "inertial/air_data_filter.hpp"
#include "inertial/watch/flight_watch.hpp"
#include "tight/integrity/monitor.hpp"
#include "tight/integrity/output_smoother.hpp"

namespace godwit::tight {

struct Context;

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

/// A sensor, or a calibration, as `tight` sees it. Each part is optional. docs/architecture.md says how to add one.
///
/// A source with options names their type `Options`, and itself `kName`, so that Config::tuning reaches them.
/// A source that takes samples also has `Outcome add(const ItsSample&, Context&)`, whose result is its health record.
class Source {
 public:
  virtual ~Source() = default;

  /// One that is not wanted is not constructed, and its states stay zero.
  [[nodiscard]] static bool is_wanted(const Config& /*config*/) { return true; }

  /// Says how its states begin and wander, and how they may fail.
  virtual void declare(Prior& /*prior*/) const {}
  /// For what is known at the start and no prior can say.
  virtual void start(Msckf& /*filter*/) const {}
  /// Gives the filter what it has gathered since the last call.
  virtual void fuse(Msckf& /*filter*/) {}

  virtual void before_imu(const ImuSample& /*sample*/, Context& /*context*/) {}
  virtual void after_imu(Context& /*context*/) {}
  /// Ten times a second, once the phase of flight is decided.
  virtual void on_tick(const Tick& /*tick*/, Context& /*context*/) {}
  /// After the odometry has had a frame, whose pixels are at hand only now.
  virtual void on_frame(const ImageSample& /*sample*/, Context& /*context*/) {}
  /// The odometry has made a keyframe.
  virtual void on_keyframe(const Context& /*context*/) {}
  /// That keyframe has its clone, and the tracks that it ended are fused.
  virtual void on_clone(const Context& /*context*/) {}
  /// The estimate has jumped, and the clones did not follow.
  virtual void on_jump() {}
  /// It has jumped, and they did.
  virtual void on_moved() {}
  /// A fix is about to overrule an estimate that was further off than it said.
  virtual void on_overruled() {}
  /// GNSS has been found false, and may have been so since then.
  virtual void on_false_gnss(Time /*since*/) {}
  /// The heading was far out, and so is what was learned under it.
  virtual void on_heading_reset(Msckf& /*filter*/) const {}

  /// Raises the estimate's aiding, adds its resets, and adds any error that the covariance does not know of.
  virtual void describe(const Context& /*context*/, Estimate& /*estimate*/,
                        Eigen::Matrix3d& /*position_covariance_n*/) const {}
  virtual void report(const Context& /*context*/, Health& /*health*/) const {}
  virtual void calibrate(const Msckf& /*filter*/, Config& /*config*/, CalibrationSigmas& /*sigmas*/) const {}
  /// For what follows from the present state. An event goes straight to `context.watch.faults`.
  virtual void warn(const Context& /*context*/, FaultLog& /*faults*/) const {}
  /// True while its samples are far from the estimate, and it has found no fault of its own.
  [[nodiscard]] virtual bool is_at_odds(const Context& /*context*/) const { return false; }
  virtual void hand_over(const Context& /*context*/, double /*gap_s*/, Handover& /*handover*/) const {}
};

/// In the registry's order. Null where one is not wanted.
using Sources = std::array<std::unique_ptr<Source>, Registry::kSources>;

/// Calls one of Source's functions on each.
template <typename Hook, typename... Arguments>
void broadcast(const Sources& sources, Hook hook, Arguments&... arguments) {
  for (const std::unique_ptr<Source>& source : sources) {
    if (source) (*source.*hook)(arguments...);
  }
}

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
};

/// All that the sources share.
struct Context {
  Sources sources;
  Monitor monitor;
  Msckf filter;
  MotionHistory history;
  AirDataFilter air;
  OutputSmoother output;
  FlightWatch watch;
  bool wants_restart = false;
  std::optional<Time> gyro_lost_at;

  [[nodiscard]] Time now() const { return filter.motion().time; }
  [[nodiscard]] Motion motion_at(Time time) const { return history.carry(filter.motion(), time); }
  [[nodiscard]] Moment moment(const Motion& then) const {
    return {filter.state(), then, filter.R_e_n(), to_seconds(now() - then.time)};
  }
  /// Propagates the covariance and fuses what the sources have gathered. Call it before using the covariance.
  void fuse_pending();

  [[nodiscard]] int sources_at_odds() const {
    return static_cast<int>(std::ranges::count_if(
        sources, [this](const std::unique_ptr<Source>& source) { return source && source->is_at_odds(*this); }));
  }

  /// Null if it is not wanted.
  template <typename S>
  [[nodiscard]] S* find() const {
    return static_cast<S*>(sources[Registry::index_of<S>()].get());
  }
};

}  // namespace godwit::tight
