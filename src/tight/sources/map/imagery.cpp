#include "tight/sources/map/imagery.hpp"

namespace godwit::tight {

Imagery::Imagery(const Setup& setup, const ImageryOptions& options) : sight_(setup, options.sight) {
  if (setup.config.map) map_.emplace(setup, sight_, options.map);
  if (setup.config.trail_mb > 0) trail_.emplace(setup, sight_, layer_.emplace(setup, options.layer), options.trail);
}

void Imagery::declare(Prior& prior) const {
  if (map_) map_->declare(prior);
}

void Imagery::add(const ImageSample& sample, Context& context) {
  sight_.on_frame(sample, context);
  if (map_) sight_.extend_strip(context, map_->pixel_m_at(context.filter.motion().position));
  if (map_) map_->on_frame(sample, context);
  const bool has_map_fixes = map_ && map_->is_anchored(context.now());
  if (trail_ && !has_map_fixes && !context.situation.lost_on) trail_->on_frame(sample, context);
  if (layer_) layer_->on_frame(sample, sight_, context);
}

void Imagery::add(const ImuSample& /*sample*/, Context& context) {
  if (map_) map_->search(context);
  if (trail_) trail_->search(context);
  publish(context);
}

void Imagery::on_tick(const Tick& tick, Context& context) {
  sight_.on_tick(tick, context);
  if (layer_) layer_->on_tick(tick, context);
}

void Imagery::on_event(const Event& event, Context& context) {
  if (layer_) layer_->on_event(event);
  sight_.on_event(event);
  if (event.kind == Event::Kind::kStarted) publish(context);
}

void Imagery::publish(Context& context) const {
  const Time now = context.now();
  Situation& situation = context.situation;
  situation.has_ground_fix = (map_ && map_->is_live(now)) || (trail_ && trail_->is_live(now));
  situation.is_ground_anchored = (map_ && map_->is_anchored(now)) || (trail_ && trail_->is_anchored(now));
  if (map_) map_->publish(context);
  if (trail_) situation.health.trail = trail_->health(now);
}

void Imagery::hand_over(const Context& /*context*/, double /*gap_s*/, Handover& handover) const {
  if (layer_) layer_->hand_over(handover);
}

std::shared_ptr<const Map> Imagery::trail(const Msckf& filter) const {
  return layer_ ? layer_->mosaic(filter) : nullptr;
}

}  // namespace godwit::tight
