#include "inertial/watch/stillness.hpp"

namespace godwit {

bool Stillness::add(const ImuSample& sample) {
  sum_.head<3>() += sample.rate_b;
  sum_.tail<3>() += sample.specific_force_b;
  ++samples_;
  if (sample.time - begun_ < kBlock) return false;
  means_.col(static_cast<Eigen::Index>(blocks_++ % kBlocks)) = sum_ / samples_;
  sum_.setZero();
  samples_ = 0;
  begun_ = sample.time;
  mean_ = means_.rowwise().mean();
  variances_ = (means_.colwise() - mean_).cwiseAbs2().rowwise().mean();
  return true;
}

}  // namespace godwit
