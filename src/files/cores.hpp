#pragma once

#include <sched.h>

#include <algorithm>
#include <thread>

namespace godwit {

/// Those that this process may use, which a batch system, a container or `taskset` may limit.
[[nodiscard]] inline int usable_cores() {
#ifdef CPU_COUNT
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof(cores), &cores) == 0) return CPU_COUNT(&cores);
#endif
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

}  // namespace godwit
