#include "jobs/campaign/scored_flight.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <complex>

#include "jobs/campaign/result_store.hpp"
#include "scoring/fault_statistics.hpp"
#include "scoring/pose_error.hpp"
#include "simulation/flight.hpp"

namespace godwit {
namespace {

constexpr double kMostHistoryPoints = 400;
constexpr Time kRestart = std::chrono::seconds(1);

class FlightScorer final : public FlightObserver {
 public:
  FlightScorer(const Timeline& time, const FlightJob& job, const std::function<void(double)>& on_progress)
      : time_(time),
        history_step_(from_seconds(std::ceil((time.end_s - time.start_s) / kMostHistoryPoints))),
        on_progress_(on_progress),
        at_loss_(job.systems.size()) {
    for (const System system : job.systems) results.push_back({.system = system, .seed = job.seed});
  }

  void on_epoch(const Epoch& epoch) override {
    const Truth& truth = epoch.truth;
    const double time_s = to_seconds(truth.time);
    on_progress_((time_s - time_.start_s) / (time_.end_s - time_.start_s));
    if (!start_) {
      start_.emplace(truth.body.position);
      next_history_ = truth.time + std::chrono::seconds(2);
      // In step with the loss, so that the plots have a point there.
      next_history_ +=
          (std::chrono::round<std::chrono::seconds>(from_seconds(time_.gnss_loss_s)) - next_history_) % history_step_;
    }
    // The time before zero only lets the filters and the autopilot settle, and the paper does not count it.
    if (time_s <= std::min(0.0, time_.gnss_loss_s)) flown_at_zero_m_ = epoch.flown_m;
    if (time_s <= time_.gnss_loss_s) flown_at_loss_m_ = epoch.flown_m;
    const bool is_denied = time_s > time_.gnss_loss_s && time_s < time_.gnss_return_s;
    const bool is_kept = truth.time >= next_history_;
    if (is_kept) next_history_ += history_step_;

    for (std::size_t i = 0; i < results.size(); ++i) {
      FlightResult& result = results[i];
      const std::optional<Estimate>& estimate = epoch.estimates[i];
      // In a pause of the IMU the estimate is old, and says so. A new start takes a moment.
      const bool is_fresh = estimate && estimate->time == truth.time;
      if (estimate && !is_fresh) paused_at_ = truth.time;
      if (!is_fresh && paused_at_ && truth.time - *paused_at_ < kRestart) continue;
      const FlightErrors errors = estimate ? errors_of(*estimate, truth.body) : FlightErrors{};
      if (!estimate || !std::isfinite(errors.attitude_deg + errors.vertical_m + errors.horizontal_m +
                                      estimate->radius95_m.value_or(0))) {
        if (is_denied && result.failure.empty()) result.failure = fmt::format("no estimate at {:.1f} s", time_s);
        continue;
      }
      if (estimate->radius95_m) {
        ++result.flight_epochs;
        if (is_misleading(errors.horizontal_m, *estimate->radius95_m)) ++result.misleading_epochs;
      }
      if (is_kept) {
        result.history.push_back({time_s, errors, estimate->radius95_m, plan_of(*start_, truth.body.position),
                                  plan_of(*start_, estimate->position), nees_of(*estimate, truth.body)});
      }
      if (is_denied) result.drift = drift_of(*estimate, truth.body.position, at_loss_[i]);
      if (is_denied) score_outage(epoch, errors, estimate->radius95_m, result);
    }
  }

  std::vector<FlightResult> results;

 private:
  static FlightErrors errors_of(const Estimate& estimate, const BodyState& truth) {
    const PoseError error = error_between(estimate, {estimate.time, truth.position, truth.R_n_b});
    return {error.attitude_deg.value_or(NAN), error.vertical_m.value_or(NAN), error.horizontal_m};
  }

  static std::optional<Nees> nees_of(const Estimate& estimate, const BodyState& truth) {
    if (!estimate.covariance_n) return std::nullopt;
    const std::array<Eigen::Vector3d, 3> errors_n{LocalEarth(estimate.position).step_to(truth.position),
                                                  truth.velocity_n - estimate.velocity_n,
                                                  so3_log(truth.R_n_b * estimate.R_n_b.transpose())};
    Nees nees{};
    for (int i = 0; i < 3; ++i) {
      const Eigen::Matrix3d covariance = estimate.covariance_n->block<3, 3>(3 * i, 3 * i);
      nees[i] = errors_n[i].dot(covariance.inverse() * errors_n[i]);
    }
    return std::isfinite(nees[0] + nees[1] + nees[2]) ? std::optional(nees) : std::nullopt;
  }

  /// North is real and east imaginary, so that a quotient lies along and across its divisor.
  struct Places {
    std::complex<double> true_m;
    std::complex<double> error_m;
  };

  std::optional<Drift> drift_of(const Estimate& estimate, const Geodetic& truth, std::optional<Places>& at_loss) const {
    const auto on_plan = [this](const Geodetic& position) {
      const auto [north_m, east_m] = plan_of(*start_, position);
      return std::complex(north_m, east_m);
    };
    const Places now{on_plan(truth), on_plan(estimate.position) - on_plan(truth)};
    if (!at_loss) at_loss = now;
    if (now.true_m == at_loss->true_m) return std::nullopt;
    const std::complex<double> share = (now.error_m - at_loss->error_m) / (now.true_m - at_loss->true_m);
    return Drift{100 * share.real(), 100 * share.imag()};
  }

  static std::array<double, 2> plan_of(const SiteFrame& site, const Geodetic& position) {
    const Eigen::Vector3d position_s = site.pose_of(position, Eigen::Matrix3d::Identity()).t;
    return {position_s.x(), position_s.y()};
  }

  void score_outage(const Epoch& epoch, const FlightErrors& errors, std::optional<double> radius95_m,
                    FlightResult& result) const {
    result.final = errors;
    result.distance_from_start_m = epoch.flown_m - flown_at_zero_m_;
    result.distance_from_loss_m = epoch.flown_m - flown_at_loss_m_;
    if (!radius95_m) return;
    ++result.epochs_with_radius;
    if (errors.horizontal_m <= *radius95_m) ++result.epochs_inside_radius;
  }

  Timeline time_;
  Time history_step_;
  const std::function<void(double)>& on_progress_;
  std::vector<std::optional<Places>> at_loss_;  // of each system
  std::optional<SiteFrame> start_;
  Time next_history_{};
  std::optional<Time> paused_at_;
  double flown_at_zero_m_ = 0;
  double flown_at_loss_m_ = 0;
};

}  // namespace

std::vector<FlightResult> fly_and_score(const Scenario& scenario, const FlightJob& job,
                                        const std::function<void(double)>& on_progress) {
  FlightScorer scorer(scenario.time, job, on_progress);
  const FlightOutcome outcome = fly({scenario, job.seed, job.systems}, scorer);
  for (std::size_t i = 0; i < scorer.results.size(); ++i) {
    FlightResult& result = scorer.results[i];
    if (result.failure.empty()) result.failure = outcome.failure;
    if (result.failure.empty() && !(result.distance_from_loss_m > 0)) result.failure = "the flight had no outage";
    if (steers(result.system, scenario)) result.home_miss_m = outcome.home_miss_m;
    result.build = build_digest();
    score_diagnoses(outcome.field_faults, outcome.systems[i].diagnoses, result);
    result.navigation_cpu_s = outcome.systems[i].navigation_cpu_s;
    if (uses_camera(result.system)) {
      result.frames = outcome.frames;
      result.render_cpu_s = outcome.render_cpu_s;
    }
  }
  return std::move(scorer.results);
}

}  // namespace godwit
