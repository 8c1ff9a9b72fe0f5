#pragma once

#include <utility>

#include "tight/source.hpp"

namespace godwit::tight {

struct ZuptOptions {
  /// On each level axis. Any working source of velocity keeps its sigma far below this.
  double adrift_sigma_mps = 15;
  /// Of each update. Four a second of this size say only that the aircraft is no rocket.
  double sigma_mps = 500;
};

/// A very loose zero-velocity update (ZUPT). With no source of velocity at all, it keeps pitch and bank from running
/// away. It does not look for a standstill.
class Zupt final : public Source {
 public:
  struct Record {
    ZuptOptions options;
    Time last_time;

    void fuse(Msckf& filter) {
      if (std::exchange(last_time, filter.motion().time) == filter.motion().time) return;
      if (filter.covariance().diagonal().segment<3>(kVelocity).sum() < 2 * square(options.adrift_sigma_mps)) return;
      for (int axis = 0; axis < 3; ++axis) {
        filter.observe(Msckf::Row::Unit(kVelocity + axis), -filter.state().velocity_e[axis], square(options.sigma_mps));
      }
    }
  };

  explicit Zupt(const Setup& /*setup*/, const ZuptOptions& options = {}) : options_(options) {}

  void start(Solution& solution) const override { solution.keep<Zupt>({options_, solution.filter().motion().time}); }

 private:
  ZuptOptions options_;
};

}  // namespace godwit::tight
