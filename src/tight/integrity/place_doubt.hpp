#pragma once

#include "tight/integrity/solution_bank.hpp"

namespace godwit::tight {

/// A doubt of the speed that keeps its sign, so that the position's sigma grows with time and not with its root.
class PlaceDoubt {
 public:
  void grow(double sigma_mps, double dt_s, SolutionBank& bank) {
    sigma_m_ += sigma_mps * dt_s;
    if (sigma_m_ < applied_m_ + 1) return;
    const double variance = square(sigma_m_) - square(applied_m_);
    bank.for_each([&](Solution& solution) { solution.filter().inflate_place(variance); });
    applied_m_ = sigma_m_;
  }
  /// What it has added stays, and the next doubt is independent of it.
  void end() { sigma_m_ = applied_m_ = 0; }

 private:
  double sigma_m_ = 0;
  double applied_m_ = 0;
};

}  // namespace godwit::tight
