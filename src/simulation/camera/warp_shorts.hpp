#pragma once

#include "simulation/camera/warp_kernel.hpp"

namespace godwit {

/// warp_cell() for processors with AVX2, in 16-bit numbers and without the slow gather instruction.
/// Returns false, and draws nothing, if the cell shrinks its texture too much or crosses the ring's seam.
[[nodiscard]] bool warp_cell_by_shorts(const WarpCell& cell);

}  // namespace godwit
