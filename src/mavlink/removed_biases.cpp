#include "mavlink/removed_biases.hpp"

#include <utility>

#include "core/earth/atmosphere.hpp"

namespace godwit {
namespace {

ImuReading one_count() {
  constexpr double kMilligMps2 = kStandardGravityMps2 / 1e3;
  return (ImuReading() << 1e-3, 1e-3, 1e-3, kMilligMps2, kMilligMps2, kMilligMps2).finished();
}

}  // namespace

ImuReading from_whole_thousandths(const ImuReading& counts) {
  return (counts + counts.cwiseSign() / 2).cwiseProduct(one_count());
}

void RemovedBiases::add_fine(Time stamp, const ImuReading& reading) {
  fine_ = {stamp, reading};
  compare();
}

void RemovedBiases::add_coarse(Time stamp, const ImuReading& reading) {
  coarse_ = {stamp, reading};
  compare();
}

void RemovedBiases::compare() {
  // One is stamped when it was sampled, and the other, in whole milliseconds, when it was published.
  if (!fine_ || !coarse_ || std::chrono::abs(coarse_->stamp - fine_->stamp) >= std::chrono::milliseconds(2)) return;
  const ImuReading difference = coarse_->reading - fine_->reading;
  // A count of zero is cut from both sides.
  const ImuReading slack = (coarse_->reading.array() == 0).select(one_count(), one_count() / 2);
  coarse_.reset();
  const std::optional<ImuReading> last = std::exchange(last_difference_, difference);
  if (!last) return;
  // Two of one sample differ by the biases alone, which hardly change. Those of two IMUs differ by their noise too.
  const bool is_alike = ((difference - *last).cwiseAbs().array() <= 2 * one_count().array()).all();
  unlike_share_ += 0.05 * ((is_alike ? 0 : 1) - unlike_share_);
  if (is_alike && unlike_share_ < 0.5) biases_ = biases_.cwiseMax(difference - slack).cwiseMin(difference + slack);
}

}  // namespace godwit
