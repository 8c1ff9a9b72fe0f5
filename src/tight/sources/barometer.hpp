#pragma once

#include "core/earth/atmosphere.hpp"
#include "tight/filter/averaging_gate.hpp"
#include "tight/source.hpp"

namespace godwit::tight {

struct BarometerOptions {
  /// In metres. Airflow over the static port makes errors of metres; the weather never makes one of 150 at once.
  GateOptions gate{.sigma = 0.5, .lasts_s = 2, .worst = 5, .hopeless = 150};
  /// The offset is set from the first sample, and is then left to the filter.
  double offset_sigma_m = 100;
  /// In metres per root second: 15 m in an hour, as the weather's pressure changes.
  double offset_walk = 0.25;
  /// As a share. Air that is 9 K from what is assumed stretches heights by this much.
  double scale_sigma = 0.03;
  /// In metres: water in the static port, or a hatch that opens.
  FailureOptions step{.least_sigma = 3, .most_sigma = 200, .per_hour = 0.5, .notable = 25};
};

class Barometer final : public Source {
 public:
  using Options = BarometerOptions;
  static constexpr std::string_view kName = "barometer";
  static constexpr int kOffset = state_index<Barometer, 0>();
  static constexpr int kScale = state_index<Barometer, 1>();

  explicit Barometer(const Setup& setup, const BarometerOptions& options = {})
      : options_(options), noise_pa_(setup.config.baro.noise_pa), gate_(kName, options.gate) {}

  /// The barometer's altitude. Its scale counts from `first_altitude_m`.
  [[nodiscard]] static Prediction<1, kSize> predict(const Moment& at, double first_altitude_m) {
    const double rise_m = at.then.position.alt_m - first_altitude_m;
    const double scale = 1 + at.x.additive[kScale];
    Prediction<1, kSize> baro;
    baro.value[0] = first_altitude_m + scale * rise_m + at.x.additive[kOffset];
    baro.jacobian.middleCols<3>(kPosition) = -scale * at.R_e_n.col(2).transpose();
    baro.jacobian(kOffset) = 1;
    baro.jacobian(kScale) = rise_m;
    return baro;
  }

  void declare(Prior& prior) const override {
    prior.states[kOffset] = {.random_walk = options_.offset_walk};
    prior.states[kScale] = {.sigma = options_.scale_sigma};
    prior.failures.push_back({Fault::kBaroDisagrees, kOffset, 1, options_.step});
  }

  void fuse(Msckf& filter) override { gate_.fuse(filter); }

  Outcome add(const BaroSample& sample, Context& context) {
    context.air.add(sample);
    const double level_m = pressure_altitude_m_of(sample.pressure_pa);
    const double altitude_m = altitude_m_in({.temperature_offset_k = context.air.temperature_offset_k()}, level_m);
    const double sigma_m = noise_pa_ / (9.8 * air_density_kgpm3(sample.pressure_pa, standard_temperature_k(level_m)));
    if (!first_altitude_m_) first_altitude_m_ = set_offset(altitude_m, context);
    gate_.add(AveragingGate<1>::Values(altitude_m),
              predict(context.moment(context.motion_at(sample.time)), *first_altitude_m_), square(sigma_m));
    return gate_.outcome();
  }

  void on_tick(const Tick& /*tick*/, Context& context) override {
    context.set_at_odds<Barometer>(gate_.excess_sigma(context.now()) > 3 * options_.gate.worst);
  }

  void on_event(const Event& event, Context& context) override {
    if (event.kind == Event::Kind::kOverruled) context.filter.inflate_one(kOffset, 4 * square(event.size_m));
  }

 private:
  /// Returns the filter's own altitude.
  double set_offset(double altitude_m, Context& context) const {
    context.fuse_pending();
    Msckf& filter = context.filter;
    const double own_m = filter.motion().position.alt_m;
    filter.replace(kOffset, altitude_m - own_m);
    filter.reinitialise(kOffset, square(options_.offset_sigma_m));
    return own_m;
  }

  BarometerOptions options_;
  double noise_pa_;
  AveragingGate<1> gate_;
  std::optional<double> first_altitude_m_;
};

}  // namespace godwit::tight
