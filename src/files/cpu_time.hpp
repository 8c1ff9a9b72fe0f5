#pragma once

#include <ctime>

namespace godwit {

/// The CPU time that the calling thread has used. It costs a system call, so time samples in batches.
[[nodiscard]] inline double thread_cpu_s() {
  timespec used{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return static_cast<double>(used.tv_sec) + 1e-9 * static_cast<double>(used.tv_nsec);
}

}  // namespace godwit
