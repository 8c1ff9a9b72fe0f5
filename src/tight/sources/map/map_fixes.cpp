#include "tight/sources/map/map_fixes.hpp"

#include <Eigen/LU>
#include <cmath>

#include "image/pyramid.hpp"
#include "tight/sources/gnss/gnss.hpp"
#include "tight/sources/tracks/tracks.hpp"

namespace godwit::tight {
namespace {

struct MapInnovation {
  ClonePrediction prediction;
  Eigen::Vector2d value_ne;
  Eigen::Matrix2d predicted;  // H P H'
};

MapInnovation map_innovation(const MapFix& fix, int slot, const Msckf& filter) {
  const ClonePrediction prediction = MapFixes::predict(filter.state(), filter.cloned(slot), filter.R_e_n(), fix);
  return {prediction, -prediction.state.value, filter.covariance_of(prediction, slot)};
}

/// Takes the odometry's lengths to metres, by the longest step which both it and the clones know.
std::optional<double> scene_scale(const Scene& scene, const CloneWindow& clones, const Msckf& filter) {
  const std::int64_t newest = scene.newest();
  for (std::int64_t id = std::max(scene.first(), newest - CloneWindow::kClones / 2); id < newest; ++id) {
    if (!clones.holds(id)) continue;
    const double length_m =
        (filter.cloned(CloneWindow::slot_of(newest)).t - filter.cloned(CloneWindow::slot_of(id)).t).norm();
    return length_m / (scene.keyframe(newest).T_m_c.t - scene.keyframe(id).T_m_c.t).norm();
  }
  return std::nullopt;
}

}  // namespace

MapFixes::MapFixes(const Setup& setup, const MapFixesOptions& options)
    : options_(options),
      offset_sigma_m_(setup.config.map_offset_sigma_m),
      map_(setup.config.map),
      matcher_(*map_, CameraModel(working_lens(setup.config.camera->lens)), options.matcher) {
  points_c_.reserve(Scene::kMostPoints);
}

ClonePrediction MapFixes::predict(const State& x, const Pose& T_e_c, const Eigen::Matrix3d& R_e_n, const MapFix& fix) {
  const Eigen::Matrix<double, 2, 3> level = R_e_n.leftCols<2>().transpose();
  ClonePrediction point;
  point.state.value = level * (T_e_c * fix.point_c - fix.on_map_e) + x.additive.segment<2>(kOffset);
  point.state.jacobian.middleCols<2>(kOffset).setIdentity();
  point.by_clone << -level * skew(T_e_c.R * fix.point_c), level;
  return point;
}

void MapFixes::declare(Prior& prior) const {
  prior.declare(kOffset, 2, {.sigma = offset_sigma_m_, .correlation_s = options_.offset_lasts_s});
}

void MapFixes::on_keyframe(const Context& context) {
  if (matcher_.is_busy() || (next_try_ && context.now() < *next_try_)) return;
  const Odometry& odometry = context.find<Tracks>()->odometry();
  matcher_.keep(odometry.half_frame());
  kept_ = odometry.scene().newest();
}

void MapFixes::on_clone(const Context& context) {
  const Tracks& tracks = *context.find<Tracks>();
  const Scene& scene = tracks.odometry().scene();
  if (matcher_.is_busy() || kept_ != scene.newest()) return;
  const std::optional<double> scale = scene_scale(scene, tracks.clones(), context.filter());
  if (!scale) return;
  const CameraMotion& motion = scene.keyframe(scene.newest()).motion;
  matcher_.describe_camera(tracks.odometry().camera(), {motion.rate_c, *scale * motion.velocity_c});
  points_c_.clear();
  for (const Landmark& point : scene.points()) {
    if (point.is_dead || !point.is_triangulated() || point.seen().back().keyframe != scene.newest()) continue;
    points_c_.emplace_back(*scale * scene.keyframe(scene.newest()).T_m_c.to_local(point.position_m));
  }
  if (matcher_.aim(context.filter().cloned(CloneWindow::slot_of(scene.newest())), points_c_)) {
    return begin_search(context.filter());
  }
  ++counts_.received;
  ++counts_.skipped;
}

void MapFixes::begin_search(const Msckf& filter) {
  const Eigen::Vector2d offset_ne = filter.state().additive.segment<2>(kOffset);
  const double sigma_m =
      std::sqrt(filter.covariance_n(kPosition).topLeftCorner<2, 2>().trace() + filter.covariance()(kOffset, kOffset));
  const MapSearchOptions& search = options_.search;
  const SearchArea area =
      agreeing_ > 0 ? SearchArea{asked_ne_, std::min(search.reach_sigmas * sigma_m, search.confirming_reach_m)}
                    : search_area(sigma_m, misses_, matcher_.longest_reach_m(), search);
  matcher_.begin(offset_ne + area.shift_ne, area.reach_m);
}

void MapFixes::after_imu(Context& context) {
  const Time now = context.now();
  if (!matcher_.is_busy() || (matcher_.steps() > 0 && now < next_step_)) return;
  next_step_ = now + options_.step_spacing;
  if (matcher_.step()) return;

  next_try_ = now + matcher_.steps() * options_.rest_per_step;
  ++counts_.received;
  const std::optional<MapFix>& fix = matcher_.fix();
  if (!fix || !kept_ || !context.find<Tracks>()->clones().holds(*kept_)) {
    ++counts_.skipped;
    if (++misses_ >= options_.search.misses_before_lost) agreeing_ = 0;
    return;
  }
  const Eigen::Vector3d before_e = context.filter().state().T_e_b.t;
  context.bank.main().fuse_pending();
  judge(*fix, CloneWindow::slot_of(*kept_), context);
  context.output.note_correction(context.filter().state().T_e_b.t - before_e);
}

void MapFixes::judge(const MapFix& fix, int slot, Context& context) {
  const Msckf& main = context.filter();
  const Time now = context.now();
  const bool has_gnss = context.find<Gnss>()->is_live(now);
  const Eigen::Vector3d lever_n = main.R_e_n().transpose() * main.cloned(slot).R * fix.point_c;
  const double variance =
      options_.shared_views * (fix.variance_m2 + square(options_.depth_error) * lever_n.head<2>().squaredNorm());
  const auto fits = [&](const MapInnovation& own) {
    return own.value_ne.dot((own.predicted + variance * Eigen::Matrix2d::Identity()).inverse() * own.value_ne) <
           options_.gate_chi2;
  };

  const MapInnovation innovation = map_innovation(fix, slot, main);
  const bool is_in_gate = fits(innovation);
  const double drift_mps = std::sqrt(main.covariance_n(kVelocity).trace()) + options_.least_drift_mps;
  const double slack_m = options_.agreement_sigmas * (std::sqrt(variance) + drift_mps * to_seconds(now - asked_at_));
  agreeing_ = agreeing_ > 0 && (innovation.value_ne - asked_ne_).norm() < slack_m ? agreeing_ + 1 : 1;
  asked_ne_ = innovation.value_ne;
  asked_at_ = now;
  misses_ = 0;
  const int needed = !is_in_gate                         ? options_.fixes_to_overrule
                     : asked_ne_.norm() > options_.far_m ? options_.fixes_to_move_far
                                                         : options_.fixes_to_use;
  const bool is_elsewhere = has_gnss && !is_in_gate && asked_ne_.norm() > options_.elsewhere_m;
  if (is_elsewhere && agreeing_ >= needed) {
    has_refused_offset_ = true;
    context.watch.faults.note(Fault::kMapElsewhere, now);
  }
  if (agreeing_ < needed || is_elsewhere || (has_refused_offset_ && !is_in_gate)) {
    ++counts_.rejected;
    return;
  }

  if (!is_in_gate && !has_gnss) ++resets_;
  context.bank.for_each([&](Solution& solution) {
    solution.fuse_pending();
    Msckf& filter = solution.filter();
    const MapInnovation own = map_innovation(fix, slot, filter);
    if (!fits(own)) {
      const double added_m2 = 4 * own.value_ne.squaredNorm();  // which puts the fix at half a sigma
      has_gnss ? filter.inflate(kOffset, {added_m2, added_m2, 0}) : filter.inflate_place(added_m2);
    }
    filter.observe(own.prediction, slot, own.value_ne, variance);
    filter.inject_error();
  });
  asked_ne_ = map_innovation(fix, slot, main).value_ne;
  used_at_ = now;
  ++counts_.used;
}

void MapFixes::describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& /*position_covariance_n*/) const {
  if (is_live(context.now())) estimate.aiding = std::max(estimate.aiding, Aiding::kMap);
  estimate.resets += resets_;
}

void MapFixes::report(const Context& context, Health& health) const {
  health.map = counts_;
  health.map.state = is_live(context.now()) ? SensorState::kGood
                     : has_refused_offset_  ? SensorState::kFaulty
                     : used_at_             ? SensorState::kSilent
                                            : SensorState::kStarting;
}

void MapFixes::warn(const Context& context, FaultLog& faults) const {
  if (!has_refused_offset_ && counts_.used == 0) faults.note(Fault::kMapUnused, context.now());
}

}  // namespace godwit::tight
