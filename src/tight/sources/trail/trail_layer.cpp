#include "tight/sources/trail/trail_layer.hpp"

#include <utility>

#include "tight/sources/camera/principal_point.hpp"

namespace godwit::tight {
namespace {

/// A view's size depends only on the lens.
int piece_bytes_for(const Lens& lens) {
  const CameraModel camera(working_lens(lens));
  const Geodetic place{0, 0, 1000};
  const std::optional<GroundWindow> window =
      GroundView::footprint({.camera = camera, .T_e_c = {ned_axes(place), to_ecef(place)}, .height_m = place.alt_m});
  return window ? GroundPicture::bytes_for(window->width, window->height) : GroundView::kMostBytes;
}

/// Of two pieces, the one with a quarter of the variance counts for sixteen times as much.
float weight_of(double variance_m2) { return static_cast<float>(1 / square(1 + variance_m2 / 25)); }

}  // namespace

TrailLayer::TrailLayer(const Setup& setup, const TrailLayerOptions& options)
    : options_(options),
      camera_(*setup.config.camera),
      kept_(setup.start.handover ? setup.start.handover->trail : nullptr),
      anchored_at_(setup.start.imu.time) {
  if (!kept_) {
    kept_ = std::make_shared<SurveyedTrail>(static_cast<std::size_t>(1e6 * setup.config.trail_mb),
                                            piece_bytes_for(camera_.lens));
  }
  for (int slot = 0; slot < std::ssize(kept_->trail.pieces()); ++slot) {
    SurveyedTrail::Entry& entry = kept_->entries[slot];
    entry.survey.freeze(kept_->trail.pieces()[slot].picture.window.centre, entry.variance_m2);
    entry.flown_m = -HUGE_VAL;
  }
}

void TrailLayer::on_tick(const Tick& tick, const Context& context) {
  untracked_s_ = tick.is_velocity_measured ? 0 : untracked_s_ + tick.dt_s;
  is_run_broken_ = is_run_broken_ || untracked_s_ > options_.longest_gap_s;
  if (context.situation.is_anchored()) anchored_at_ = context.now();
}

void TrailLayer::on_event(const Event& event) {
  using enum Event::Kind;
  is_run_broken_ = is_run_broken_ || event.kind == kJumped || event.kind == kMoved;
  // What was laid since the position was last sure is further off than it says.
  if (event.kind == kOverruled) kept_->trail.withdraw(std::max(anchored_at_, fixed_at_));
  if (event.kind == kGnssFalse) kept_->trail.withdraw(event.since);
}

void TrailLayer::on_frame(const ImageSample& sample, GroundSight& sight, Context& context) {
  const FrontEnd& front = *context.front_end;
  const Situation& situation = context.situation;
  if (sight.flown_m() < next_look_m_ || !situation.has_vision || situation.lost_on || situation.is_gnss_in_dispute)
    return;
  const std::optional<RoughHeight> height = sight.measured_height(context);
  if (!height) return;
  next_look_m_ = sight.flown_m() + options_.look_spacing * height->value_m;
  const Viewpoint viewpoint = sight.viewpoint(context, height->value_m);
  const std::optional<GroundWindow> footprint = GroundView::footprint(viewpoint);
  if (!footprint || height->value_m < options_.lowest_m || !kept_->trail.has_room_for(*footprint)) return;

  const Msckf& filter = context.filter;
  const CameraPose pose = front.camera_pose(sample.time, context);
  const Eigen::Vector3d middle_e = to_ecef(footprint->centre);
  const SightedPoint middle{pose.T_e_c.to_local(middle_e), filter.state().additive.segment<2>(PrincipalPoint::kState),
                            camera_.lens.width_px / camera_.lens.fx_px};
  const LevelJacobian by_state = predict_ground_point(filter.state(), pose, filter.R_e_n(), middle, middle_e).jacobian;
  if (is_covered(*footprint, filter.covariance_of(by_state).trace())) return;

  sight.take(viewpoint, *footprint, nullptr, view_);
  const bool is_held = situation.is_anchored();
  if (std::exchange(is_run_broken_, is_held) && !is_held) ++kept_->runs;
  kept_->entries[kept_->trail.lay(view_.picture(), context.now())] = {
      .survey = {footprint->centre, by_state, position_jacobian(pose, filter.R_e_n()), filter,
                 PieceSurvey::Knowledge(filter, camera_.R_b_c), context.situation.has_gnss},
      .run = is_held ? SurveyedTrail::kAnchored : kept_->runs,
      .to_nadir_ne = filter.R_e_n().leftCols<2>().transpose() * (pose.T_e_c.t - middle_e),
      .height_sigma = height->sigma,
      .flown_m = sight.flown_m(),
      .slack_m = context.worst_drift.distance_m()};
  resurvey(filter);
  next_look_m_ = sight.flown_m() + view_.picture().bytes() / options_.most_bytes_per_m;
}

bool TrailLayer::is_covered(const GroundWindow& window, double variance_m2) const {
  const LocalEarth earth(window.centre);
  for (int slot = 0; slot < std::ssize(kept_->trail.pieces()); ++slot) {
    const Trail::Piece& piece = kept_->trail.pieces()[slot];
    const GroundWindow& other = piece.picture.window;
    if (piece.is_kept && kept_->entries[slot].variance_m2 < options_.variance_factor * variance_m2 &&
        std::max(other.pixel_m, window.pixel_m) < options_.height_factor * std::min(other.pixel_m, window.pixel_m) &&
        earth.step_to(other.centre).head<2>().norm() < options_.spacing * window.shorter_side_m()) {
      return true;
    }
  }
  return false;
}

void TrailLayer::resurvey(const Msckf& filter) {
  const PieceSurvey::Knowledge now(filter, camera_.R_b_c);
  for (int slot = 0; slot < std::ssize(kept_->trail.pieces()); ++slot) {
    GroundPicture& picture = kept_->trail.pieces()[slot].picture;
    SurveyedTrail::Entry& entry = kept_->entries[slot];
    entry.variance_m2 = entry.survey.variance_m2(now);
    picture.window.centre = entry.survey.middle(now);
    picture.weight = weight_of(entry.variance_m2);
  }
}

std::shared_ptr<const Mosaic> TrailLayer::mosaic(const Msckf& filter) const {
  const PieceSurvey::Knowledge now(filter, camera_.R_b_c);
  auto mosaic = std::make_shared<Mosaic>();
  for (int slot = 0; slot < std::ssize(kept_->trail.pieces()); ++slot) {
    const Trail::Piece& piece = kept_->trail.pieces()[slot];
    const SurveyedTrail::Entry& entry = kept_->entries[slot];
    const double variance_m2 = entry.survey.variance_m2(now) + square(entry.height_sigma * entry.to_nadir_ne.norm());
    if (!piece.is_kept || variance_m2 > 2 * square(options_.worst_mapped_sigma_m)) continue;
    GroundPicture picture = piece.picture;
    picture.window.centre = entry.survey.middle(now);
    picture.weight = weight_of(variance_m2);
    mosaic->add(picture);
  }
  return mosaic;
}

}  // namespace godwit::tight
