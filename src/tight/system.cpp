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

Context make_context(const Setup& setup, const CoreOptions& options) {
  const Config& config = setup.config;
  Sources sources = make_sources(setup);
  Prior prior;
  broadcast(sources, &Source::declare, prior);
  Monitor monitor(prior.failures, options.monitor);
  Msckf filter(config.imu, setup.start, prior, options.filter, monitor.supposed_steps());
  broadcast(sources, &Source::start, filter);
  const Motion first = filter.motion();
  return {std::move(sources),
          std::move(monitor),
          std::move(filter),
          MotionHistory(first),
          AirDataFilter(config.baro, config.airspeed, options.air),
          OutputSmoother(options.output),
          FlightWatch(setup.start, options.watch)};
}

/// Gives a sample to the source that has an add() for its type.
template <typename Sample>
Outcome route(const Sample& sample, Context& context) {
  Outcome outcome = Outcome::kWaiting;
  Registry::for_each([&]<typename E>(E) {
    using S = typename E::Type;
    if constexpr (requires(S source) { source.add(sample, context); }) {
      if (S* source = context.find<S>()) outcome = source->add(sample, context);
    }
  });
  return outcome;
}

class TightSystem final : public Estimator {
 public:
  TightSystem(const Config& config, const Start& start, const LocalField& field);

  void add(const ImuSample& sample) override;
  [[nodiscard]] bool add_without(const ImuSample& sample, ImuLoss loss) override {
    add(context_.find<Imu>()->stand_in(sample, loss, context_));
    return true;
  }
  Outcome aid(const AidingSample& sample) override;

  [[nodiscard]] Estimate estimate() const override;
  [[nodiscard]] bool is_lost() const override;
  [[nodiscard]] std::shared_ptr<const Map> trail() const override;
  [[nodiscard]] TrackView tracks() const override;
  void show_innovations_to(const InnovationListener& listener) override {
    context_.filter.show_innovations_to(listener);
  }
  void report(Health& health) const override;
  void calibrate(Config& config, CalibrationSigmas& sigmas) const override;
  void warn(FaultLog& faults) const override;
  [[nodiscard]] bool wants_restart() const override { return context_.wants_restart; }
  [[nodiscard]] std::optional<Handover> hand_over(double gap_s) const override;

 private:
  void judge();

  CoreOptions options_;
  Context context_;
  Time judged_at_;
};

}  // namespace

TightSystem::TightSystem(const Config& config, const Start& start, const LocalField& field)
    : options_(tuned<CoreOptions>(config.tuning, "core")),
      context_(make_context({config, start, field}, options_)),
      judged_at_(start.imu.time) {}

void Context::fuse_pending() {
  filter.propagate();
  filter.observe_together([this] { broadcast(sources, &Source::fuse, filter); });
  filter.inject_error();
}

void TightSystem::judge() {
  judged_at_ = context_.now();
  context_.fuse_pending();
  const Eigen::Vector3d before_e = context_.filter.state().T_e_b.t;
  context_.monitor.judge(context_.filter, context_.watch.faults);
  context_.output.note_correction(context_.filter.state().T_e_b.t - before_e);
}

void TightSystem::add(const ImuSample& sample) {
  context_.output.fade(to_seconds(sample.time - context_.now()));
  broadcast(context_.sources, &Source::before_imu, sample, context_);
  // What has gathered before a gap says nothing of the state after it.
  if (to_seconds(sample.time - context_.now()) > options_.fusion_interval_s) context_.fuse_pending();
  context_.filter.advance(sample);
  if (to_seconds(sample.time - judged_at_) >= options_.fusion_interval_s) judge();
  context_.history.add(context_.filter.motion());
  broadcast(context_.sources, &Source::after_imu, context_);
  if (context_.watch.add(sample, context_.filter.motion())) context_.find<PhaseOfFlight>()->tick(context_);
  context_.output.hold_back_corrections(context_.filter.R_e_n());
}

Outcome TightSystem::aid(const AidingSample& sample) {
  const Outcome outcome = std::visit([this](const auto& any) { return route(any, context_); }, sample);
  if (const auto* frame = std::get_if<ImageSample>(&sample))
    broadcast(context_.sources, &Source::on_frame, *frame, context_);
  context_.output.hold_back_corrections(context_.filter.R_e_n());
  return outcome;
}

Estimate TightSystem::estimate() const {
  const Motion& motion = context_.filter.motion();
  const Eigen::Vector3d& held_back_n = context_.output.held_back_n();
  Estimate estimate{.time = motion.time,
                    .position = LocalEarth(motion.position).moved(-held_back_n),
                    .velocity_n = motion.velocity_n,
                    .R_n_b = motion.R_n_b,
                    .air = context_.air.at(motion.time),
                    .phase = context_.watch.flight.phase()};
  Eigen::Matrix<double, 9, 9> covariance_n = context_.filter.motion_covariance_n();
  Eigen::Matrix3d position_covariance_n = covariance_n.topLeftCorner<3, 3>() + held_back_n * held_back_n.transpose();
  position_covariance_n.diagonal().head<2>().array() += context_.monitor.added_variance_m2();
  broadcast(context_.sources, &Source::describe, context_, estimate, position_covariance_n);
  covariance_n.topLeftCorner<3, 3>() = position_covariance_n;
  estimate.covariance_n = covariance_n;
  estimate.radius95_m = radius95_m(position_covariance_n.topLeftCorner<2, 2>());
  return estimate;
}

bool TightSystem::is_lost() const {
  const MapFixes* map = context_.find<MapFixes>();
  return map != nullptr && map->is_lost();
}

std::shared_ptr<const Map> TightSystem::trail() const {
  const TrailLayer* layer = context_.find<TrailLayer>();
  return layer != nullptr ? layer->mosaic(context_.filter) : nullptr;
}

TrackView TightSystem::tracks() const {
  const Tracks* tracks = context_.find<Tracks>();
  return tracks != nullptr ? tracks->odometry().view() : TrackView{};
}

void TightSystem::report(Health& health) const { broadcast(context_.sources, &Source::report, context_, health); }

void TightSystem::calibrate(Config& config, CalibrationSigmas& sigmas) const {
  broadcast(context_.sources, &Source::calibrate, context_.filter, config, sigmas);
}

void TightSystem::warn(FaultLog& faults) const {
  faults.merge(context_.watch.faults);
  broadcast(context_.sources, &Source::warn, context_, faults);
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
  broadcast(context_.sources, &Source::hand_over, context_, gap_s, handover);
  return handover;
}

std::unique_ptr<Estimator> make_system(const Config& config, const Start& start, const LocalField& field) {
  return std::make_unique<TightSystem>(config, start, field);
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
