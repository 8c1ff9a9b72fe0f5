#include "tight/sources/camera/camera_clock.hpp"

#include "tight/sources/tracks/tracks.hpp"

namespace godwit::tight {

void CameraClock::on_tick(const Tick& /*tick*/, Context& context) {
  elapsed_s_ = context.find<Tracks>()->elapsed_s(context.now());
}

}  // namespace godwit::tight
