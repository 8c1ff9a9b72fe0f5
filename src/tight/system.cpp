#include "tight/system.hpp"

#include <utility>

#include "all_sources.inc"
#include "core/estimator/tuning.hpp"
#include "tight/integrity/radius.hpp"

namespace godwit::tight {
namespace {

Sources make_sources(const Setup& setup) {
  Sources sources;
  Registry::for_each([&]<typename E>(E) {
    using S = typename E::Type;
    if (!S::is_wanted(setup.config)) return;
    std::unique_ptr<Source>& source = sources[Registry::index_of<S>()];
    if constexpr (requires { S::kName; }) {
      source = std::make_unique<S>(setup, tuned<typename S::Options>(setup.config.tuning, S::kName));
    } else {
      source = std::make_unique<S>(setup);
    }
  });
  return sources;
}

Prior prior_of(const Sources& sources) {
  Prior prior;
  broadcast(sources, &Source::declare, prior);
  return prior;
}

class TightSystem final : public Estimator {
 public:
  explicit TightSystem(const Setup& setup);

  void add(const ImuSample& sample) override;
  [[nodiscard]] bool add_without(const ImuSample& sample, ImuLoss loss) override {
    add(find<Imu>()->stand_in(sample, loss, context_));
    return true;
  }
  Outcome aid(const AidingSample& sample) override {
    return std::visit([this](const auto& any) { return route(any); }, sample);
  }
  [[nodiscard]] Estimate estimate() const override;
  [[nodiscard]] bool is_lost() const override { return context_.situation.lost_on.has_value(); }
  [[nodiscard]] std::shared_ptr<const Map> trail() const override {
    return find<Imagery>() != nullptr ? find<Imagery>()->trail(context_.filter) : nullptr;
  }
  [[nodiscard]] TrackView tracks() const override {
    return context_.front_end ? context_.front_end->odometry.view() : TrackView{};
  }
  void show_innovations_to(const InnovationListener& listener) override {
    context_.filter.show_innovations_to(listener);
  }
  void report(Health& health) const override { health = context_.situation.health; }
  void calibrate(Config& config, CalibrationSigmas& sigmas) const override { context_.calibrate(config, sigmas); }
  void warn(FaultLog& faults) const override { faults.merge(context_.watch.faults); }
  [[nodiscard]] bool wants_restart() const override { return context_.wants_restart; }
  [[nodiscard]] std::optional<Handover> hand_over(double gap_s) const override;

 private:
  /// Null if it is not wanted.
  template <typename S>
  [[nodiscard]] S* find() const {
    return static_cast<S*>(sources_[Registry::index_of<S>()].get());
  }

  /// Gives a sample to each source that has an add() for its type.
  template <typename Sample>
  Outcome route(const Sample& sample) {
    Outcome outcome = Outcome::kWaiting;
    Registry::for_each([&]<typename E>(E) {
      auto* source = find<typename E::Type>();
      if constexpr (requires { outcome = source->add(sample, context_); }) {
        if (source != nullptr) outcome = source->add(sample, context_);
      } else if constexpr (requires { source->add(sample, context_); }) {
        if (source != nullptr) source->add(sample, context_);
      }
    });
    context_.output.hold_back_corrections(context_.filter.R_e_n());
    return outcome;
  }

  void judge();
  void tick();

  CoreOptions options_;
  Sources sources_;
  Context context_;
  Time judged_at_;
  Time ticked_at_;
};

TightSystem::TightSystem(const Setup& setup)
    : options_(tuned<CoreOptions>(setup.config.tuning, "core")),
      sources_(make_sources(setup)),
      context_(sources_, setup, prior_of(sources_), options_),
      judged_at_(setup.start.imu.time),
      ticked_at_(judged_at_) {
  context_.announce({Event::Kind::kStarted});
}

void TightSystem::add(const ImuSample& sample) {
  const double dt_s = to_seconds(sample.time - context_.now());
  context_.output.fade(dt_s);
  // What has gathered before a gap says nothing of the state after it.
  if (dt_s > options_.fusion_interval_s) context_.fuse_pending();
  if (dt_s > options_.filter.gap_s) context_.announce({Event::Kind::kJumped});
  context_.filter.advance(sample);
  if (to_seconds(sample.time - judged_at_) >= options_.fusion_interval_s) judge();
  context_.history.add(context_.filter.motion());
  route(sample);
  if (context_.watch.add(sample, context_.filter.motion())) tick();
}

void TightSystem::judge() {
  judged_at_ = context_.now();
  context_.fuse_pending();
  const Eigen::Vector3d before_e = context_.filter.state().T_e_b.t;
  context_.monitor.judge(context_.filter, context_.watch.faults);
  context_.output.note_correction(context_.filter.state().T_e_b.t - before_e);
}

void TightSystem::tick() {
  const Time now = context_.now();
  const Msckf& filter = context_.filter;
  const Situation& situation = context_.situation;
  FlightWatch& watch = context_.watch;
  const Eigen::Vector3d wind_n = Wind::steady_n(filter.state());
  Tick tick{.dt_s = to_seconds(now - std::exchange(ticked_at_, now)),
            .earlier_phase = watch.flight.phase(),
            .is_velocity_measured = situation.is_velocity_measured()};
  watch.flight.decide(filter.motion(),
                      {wind_n, context_.air.pressure_altitude_m().at(now), tick.is_velocity_measured,
                       filter.sigmas<3>(kVelocity).norm(), situation.is_seeking_heading},
                      watch.faults);
  tick.phase = watch.flight.phase();

  if (situation.is_anchored()) {
    context_.worst_drift.reset(filter.state().T_e_b.t, wind_n.head<2>());
  } else {
    const bool is_held = (tick.is_velocity_measured || is_at_rest(tick.phase)) &&
                         !watch.faults.has_blamed(Suspect::kFilter, now - std::chrono::seconds(1));
    context_.worst_drift.advance(tick.dt_s, filter.motion().velocity_n.norm(), wind_n.head<2>(), is_held);
  }
  broadcast(sources_, &Source::on_tick, tick, context_);
}

Estimate TightSystem::estimate() const {
  constexpr double kSigmasToSecondPlace = 1.8;  // a little within the radius of an error along one line
  constexpr double kRadiusVariances = 5;        // a circle's radius is a little more than the root of this
  const Motion& motion = context_.filter.motion();
  const Situation& situation = context_.situation;
  const Eigen::Vector3d& held_back_n = context_.output.held_back_n();
  Estimate estimate{.time = motion.time,
                    .position = LocalEarth(motion.position).moved(-held_back_n),
                    .velocity_n = motion.velocity_n,
                    .R_n_b = motion.R_n_b,
                    .air = context_.air.at(motion.time),
                    .phase = context_.watch.flight.phase()};
  estimate.aiding = situation.aiding();
  estimate.resets = situation.resets;
  if (situation.has_wind) estimate.wind_n = Wind::steady_n(context_.filter.state());

  Eigen::Matrix<double, 9, 9>& covariance_n = estimate.covariance_n.emplace(context_.filter.motion_covariance_n());
  covariance_n.topLeftCorner<3, 3>() += held_back_n * held_back_n.transpose();
  covariance_n.diagonal().head<2>().array() += context_.monitor.added_variance_m2();
  covariance_n(0, 0) += square(situation.second_place_m / kSigmasToSecondPlace);
  if (const std::optional<MapExtent>& map = situation.lost_on) {
    const Eigen::Vector2d to_corner_ne =
        LocalEarth(map->middle).step_to(estimate.position).head<2>().cwiseAbs() + map->reach_ne;
    covariance_n.diagonal().head<2>().array() += to_corner_ne.squaredNorm() / kRadiusVariances;
  }
  estimate.radius95_m = radius95_m(covariance_n.topLeftCorner<2, 2>());
  return estimate;
}

std::optional<Handover> TightSystem::hand_over(double gap_s) const {
  constexpr double kUsualAccelerationMps2 = 1.5;
  const double acceleration_mps2 =
      kUsualAccelerationMps2 +
      context_.history.carry(context_.filter.motion(), context_.now()).acceleration_n.head<2>().norm() / 2;
  const Estimate last = estimate();
  // The aircraft has flown on, or has turned. The longer the gap, the less of its step is straight ahead.
  const double speed_mps = last.velocity_n.head<2>().norm() + (is_on_the_ground(last.phase) ? 0 : kSlowestFlightMps);
  const double sigma_m = std::min(speed_mps * gap_s / 2, acceleration_mps2 * square(gap_s) / 2);
  const Eigen::Vector3d step_n(last.velocity_n.x(), last.velocity_n.y(), 0);
  const double straight_share = 1 / (1 + square(acceleration_mps2 * gap_s / (2 * speed_mps + 1)));
  Handover handover{.position = LocalEarth(last.position).moved(straight_share * gap_s * step_n),
                    .position_sigma_m = std::hypot(sigma_m, last.radius95_m.value_or(0) / 2)};
  broadcast(sources_, &Source::hand_over, context_, gap_s, handover);
  return handover;
}

}  // namespace

std::unique_ptr<Estimator> make_system(const Config& config, const Start& start, const LocalField& field) {
  return std::make_unique<TightSystem>(Setup{config, start, field});
}

void walk_defaults(OptionWalk& walk) {
  CoreOptions core;
  walk("core", core);
  Registry::for_each([&]<typename E>(E) {
    using S = typename E::Type;
    if constexpr (requires { S::kName; }) {
      typename S::Options options;
      walk(S::kName, options);
    }
  });
}

}  // namespace godwit::tight
