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
  /// A barometer that has been refused for this long is set anew.
  double patience_s = 10;
};

class Barometer final : public Source {
 public:
  using Options = BarometerOptions;
  static constexpr std::string_view kName = "barometer";
  static constexpr int kOffset = state_index<Barometer, 0>();
  static constexpr int kScale = state_index<Barometer, 1>();

  struct Record {
    AveragingGate<1> gate;
    std::optional<double> first_altitude_m;

    void fuse(Msckf& filter) { gate.fuse(filter); }
  };

  explicit Barometer(const Setup& setup, const BarometerOptions& options = {})
      : options_(options), noise_pa_(setup.config.baro.noise_pa) {}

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
  }

  void start(Solution& solution) const override { solution.keep<Barometer>({AveragingGate<1>(kName, options_.gate)}); }

  Outcome add(const BaroSample& sample, Context& context) {
    context.air.add(sample);
    const double level_m = pressure_altitude_m_of(sample.pressure_pa);
    const double altitude_m = altitude_m_in({.temperature_offset_k = context.air.temperature_offset_k()}, level_m);
    const double sigma_m = noise_pa_ / (9.8 * air_density_kgpm3(sample.pressure_pa, standard_temperature_k(level_m)));
    context.bank.for_each([&](Solution& solution) {
      Record& record = solution.record<Barometer>();
      if (!record.first_altitude_m) record.first_altitude_m = set_offset(altitude_m, solution);
      const Motion then = solution.motion_at(context.history, sample.time);
      record.gate.add(AveragingGate<1>::Values(altitude_m), predict(solution.moment(then), *record.first_altitude_m),
                      square(sigma_m));
    });
    return context.bank.main().record<Barometer>().gate.outcome();
  }

  void on_tick(const Tick& tick, Context& context) override {
    const AveragingGate<1>& gate = context.bank.main().record<Barometer>().gate;
    refused_s_ = gate.is_stopped() ? refused_s_ + tick.dt_s : 0;
    if (refused_s_ < options_.patience_s) return;
    context.watch.faults.note(Fault::kBaroDisagrees, context.now(), gate.excess_sigma(context.now()));
    context.bank.for_each(
        [&](Solution& solution) { solution.record<Barometer>() = {AveragingGate<1>(kName, options_.gate)}; });
  }

  [[nodiscard]] bool is_at_odds(const Context& context) const override {
    return context.bank.main().record<Barometer>().gate.excess_sigma(context.now()) > 3 * options_.gate.worst;
  }

 private:
  /// Returns the solution's own altitude.
  double set_offset(double altitude_m, Solution& solution) const {
    solution.fuse_pending();
    Msckf& filter = solution.filter();
    const double own_m = filter.motion().position.alt_m;
    filter.replace(kOffset, altitude_m - own_m);
    filter.reinitialise(kOffset, square(options_.offset_sigma_m));
    return own_m;
  }

  BarometerOptions options_;
  double noise_pa_;
  double refused_s_ = 0;
};

}  // namespace godwit::tight
