#include "scoring/run_record.hpp"

namespace godwit {
namespace {

constexpr std::size_t kMaxHistoryRows = 4001;
constexpr PerSensor<SensorHealth Health::*> kHealthMembers{
    {&Health::imu, &Health::mag, &Health::baro, &Health::airspeed, &Health::gnss, &Health::camera}};

}  // namespace

const SensorHealth& health_of(const Health& health, Sensor sensor) { return health.*kHealthMembers[sensor]; }
SensorHealth& health_of(Health& health, Sensor sensor) { return health.*kHealthMembers[sensor]; }

void RunRecord::add(const Estimate& estimate, const Health& health, const std::optional<TruePose>& truth) {
  if (truth && (!outage_ || outage_->contains(estimate.time))) {
    if (!score_) score_ = OutageScore{};
    score_->add(estimate, *truth);
  }
  if (truth) (flight_score_ ? *flight_score_ : flight_score_.emplace()).add(estimate, *truth);
  has_diverged_ = health.has_diverged;
  resets_ = estimate.resets;

  // The last row stands in only until the next comes, unless it fell on the stride.
  if (rows_ > 0 && (rows_ - 1) % stride_ != 0) history_.pop_back();
  if (history_.size() == kMaxHistoryRows) {
    for (std::size_t i = 0; 2 * i < history_.size(); ++i) history_[i] = history_[2 * i];
    history_.resize((history_.size() + 1) / 2);
    stride_ *= 2;
  }
  ++rows_;
  HistoryRow row{.time = estimate.time,
                 .position = estimate.position,
                 .radius95_m = estimate.radius95_m,
                 .tracked_points = health.tracked_points,
                 .map_fixes = (health.map.used + health.trail.used),
                 .map_state = health.map.state};
  if (truth) {
    row.true_position = truth->position;
    row.error = error_between(estimate, *truth);
  }
  for (const Sensor sensor : kAllSensors) row.states[sensor] = health_of(health, sensor).state;
  history_.push_back(row);
}

}  // namespace godwit
