#pragma once

#include "simulation/camera/warp_kernel.hpp"

namespace godwit {

/// warp_cell() for processors with AVX-512, on many of which a gather is slower than single loads.
/// Returns false, leaving the pixels undefined, if the cell shrinks its texture too much or crosses the ring's seam.
[[nodiscard]] bool warp_cell_by_windows(const WarpCell& cell);

}  // namespace godwit
