#include "tight/sources/map/map_aiding.hpp"

#include <Eigen/LU>
#include <cmath>

#include "tight/sources/tracks/track_update.hpp"

namespace godwit {
namespace {

constexpr Time kStepSpacing = std::chrono::milliseconds(8);
// Tries are paced by the steps that they took, which bounds their share of the processor.
constexpr Time kRestPerStep = std::chrono::milliseconds(250);
// How far the search goes when the covariance has promised a match in vain.
constexpr double kLostReachM = 700;
constexpr int kMissesBeforeLost = 3;
constexpr double kMapGateChi2 = 14;
constexpr int kFixesToOverrule = 4;

/// Offsets on a square spiral, from (0, 0) outwards.
Eigen::Vector2d spiral(int index) {
  Eigen::Vector2i at = Eigen::Vector2i::Zero();
  Eigen::Vector2i way(1, 0);
  for (int leg = 2; index > 0; ++leg) {
    const int steps = std::min(leg / 2, index);
    at += steps * way;
    index -= steps;
    way = {-way.y(), way.x()};
  }
  return at.cast<double>();
}

struct MapTest {
  tight::GroundPoint predicted;
  Eigen::Vector2d residual_ne;
  Eigen::Matrix2d spread;  // H P H'
};

MapTest test_of(const MapFix& fix, int slot, const tight::Msckf& filter) {
  const tight::GroundPoint point =
      tight::predict_ground_point(filter.state(), filter.cloned(slot), filter.R_e_n(), fix.point_c, fix.on_map_e);
  return {point, -point.state.value, filter.covariance_of(point, slot)};
}

}  // namespace

MapAiding::MapAiding(std::shared_ptr<const Map> map, const CameraModel& camera)
    : map_(std::move(map)), matcher_(*map_, camera) {
  points_c_.reserve(Scene::kMostPoints);
}

void MapAiding::offer(const Odometry& odometry, Time now) {
  if (matcher_.is_busy() || (next_try_ && now < *next_try_)) return;
  matcher_.keep(odometry.half_frame());
  kept_ = odometry.scene().newest();
}

void MapAiding::begin(const Scene& map, double scale, const tight::Msckf& filter) {
  if (matcher_.is_busy() || kept_ != map.newest()) return;
  points_c_.clear();
  for (const Landmark& point : map.points()) {
    if (point.is_dead || !point.is_triangulated() || point.seen().back().keyframe != map.newest()) continue;
    points_c_.emplace_back(scale * map.keyframe(map.newest()).T_m_c.to_local(point.position_m));
  }
  if (!matcher_.aim(filter.cloned(slot_of(map.newest())), points_c_)) {
    ++counts_.received;
    ++counts_.skipped;
    return;
  }

  const Eigen::Vector2d offset_ne = filter.state().additive.segment<2>(tight::kMapOffset);
  const double doubt_m2 = filter.covariance_n(tight::kPosition).topLeftCorner<2, 2>().trace() +
                          filter.covariance()(tight::kMapOffset, tight::kMapOffset);
  double reach_m = 3 * std::sqrt(doubt_m2);
  if (agreeing_ > 0) return matcher_.begin(offset_ne + asked_ne_, std::min(reach_m, 50.0));

  // One try covers only so much, so a wide search takes its sectors in turn. Every other try stays near.
  const bool is_wide = misses_ >= kMissesBeforeLost && (misses_ - kMissesBeforeLost) % 2 == 0;
  if (!is_wide) return matcher_.begin(offset_ne, reach_m);
  reach_m = std::max(reach_m, kLostReachM);
  const double sector_m = 1.4 * matcher_.longest_reach_m();  // the window may lie at any heading
  const int across = 1 + 2 * static_cast<int>(std::min(reach_m / sector_m + 0.5, 50.0));
  matcher_.begin(offset_ne + sector_m * spiral((misses_ - kMissesBeforeLost) / 2 % (across * across)), reach_m);
}

void MapAiding::work(std::span<const std::int64_t> cloned, SolutionBank& bank, bool has_gnss) {
  const Time now = bank.main().filter().motion().time;
  if (!matcher_.is_busy() || (matcher_.steps() > 0 && now < next_step_)) return;
  next_step_ = now + kStepSpacing;
  if (matcher_.step()) return;

  next_try_ = now + matcher_.steps() * kRestPerStep;
  ++counts_.received;
  const std::optional<MapFix>& fix = matcher_.fix();
  if (fix && kept_ && cloned[slot_of(*kept_)] == *kept_) return judge(*fix, bank, has_gnss);
  ++counts_.skipped;
  if (++misses_ >= kMissesBeforeLost) agreeing_ = 0;
}

void MapAiding::judge(const MapFix& fix, SolutionBank& bank, bool has_gnss) {
  constexpr double kDepthError = 0.005;  // as a share, which moves a point that is not straight below
  constexpr double kSharedViews = 4;     // successive fixes see much the same ground, and share its errors
  constexpr double kLargeMoveM = 30;
  const int slot = slot_of(kept_.value_or(0));
  const tight::Msckf& main = bank.main().flushed();
  const Time now = main.motion().time;
  const Eigen::Vector3d lever_n = main.R_e_n().transpose() * main.cloned(slot).R * fix.point_c;
  const double variance = kSharedViews * (fix.variance_m2 + square(kDepthError) * lever_n.head<2>().squaredNorm());
  const auto fits = [&](const MapTest& test) {
    return test.residual_ne.dot((test.spread + variance * Eigen::Matrix2d::Identity()).inverse() * test.residual_ne) <
           kMapGateChi2;
  };

  const MapTest test = test_of(fix, slot, main);
  const double speed_doubt_mps = std::sqrt(main.covariance_n(tight::kVelocity).trace()) + 0.1;
  const double slack_m = 3 * (std::sqrt(variance) + speed_doubt_mps * to_seconds(now - asked_at_));
  agreeing_ = agreeing_ > 0 && (test.residual_ne - asked_ne_).norm() < slack_m ? agreeing_ + 1 : 1;
  asked_ne_ = test.residual_ne;
  asked_at_ = now;
  misses_ = 0;
  const int needed = !fits(test) ? kFixesToOverrule : asked_ne_.norm() > kLargeMoveM ? 3 : 2;
  // With GNSS the map is the one that is off. Some way off it is still of use, but far off it is not this place.
  const bool is_elsewhere = has_gnss && !fits(test) && asked_ne_.norm() > 3 * kLargeMoveM;
  has_refused_offset_ = has_refused_offset_ || (is_elsewhere && agreeing_ >= needed);
  if (agreeing_ < needed || is_elsewhere || (has_refused_offset_ && !fits(test))) {
    ++counts_.rejected;
    return;
  }

  if (!fits(test) && !has_gnss) ++jumps_;
  bank.for_each([&](tight::Solution& solution) {
    tight::Msckf& filter = solution.flushed();
    const MapTest own = test_of(fix, slot, filter);
    if (!fits(own)) {
      const double doubt_m2 = 4 * own.residual_ne.squaredNorm();
      has_gnss ? filter.inflate(tight::kMapOffset, {doubt_m2, doubt_m2, 0}) : filter.widen_place(doubt_m2);
    }
    filter.observe(own.predicted, slot, own.residual_ne, variance);
    filter.settle();
  });
  asked_ne_ = test_of(fix, slot, main).residual_ne;
  used_at_ = now;
  ++counts_.used;
}

SensorHealth MapAiding::health(Time now) const {
  SensorHealth health = counts_;
  health.state = is_live(now)          ? SensorState::kGood
                 : has_refused_offset_ ? SensorState::kFaulty
                 : used_at_            ? SensorState::kSilent
                                       : SensorState::kStarting;
  return health;
}

void MapAiding::warn(std::vector<std::string>& warnings) const {
  if (has_refused_offset_) {
    warnings.emplace_back("The map matched far from where GNSS put it, and was not believed. Check its georeference.");
  } else if (counts_.used == 0) {
    warnings.emplace_back(
        "The map gave no fix. Check that it covers the flight, and that a frame spans at least 50 of its pixels.");
  }
}

}  // namespace godwit
