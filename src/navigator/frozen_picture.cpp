#include "navigator/frozen_picture.hpp"

#include <cstdlib>

#include "core/geometry/so3.hpp"

namespace godwit {

FrozenPicture::Spots FrozenPicture::spots_of(const ImageSample& frame) {
  Spots spots{};
  const int room_px = frame.width_px - kBlocks * kBlockPx;
  if (room_px < 0 || frame.height_px < 2) return spots;
  for (int i = 0; i < std::ssize(spots); ++i) {
    const int row = (frame.height_px - 2) * (2 * (i / kSpotsEachWay) + 1) / (2 * kSpotsEachWay);
    const int column = room_px * (2 * (i % kSpotsEachWay) + 1) / (2 * kSpotsEachWay);
    const std::uint8_t* pixel = frame.pixels + row * frame.stride_bytes + column;
    for (std::int16_t& block : spots[i]) {
      for (int k = 0; k < kBlockPx; ++k, ++pixel) {
        block = static_cast<std::int16_t>(block + pixel[0] + pixel[frame.stride_bytes]);
      }
    }
  }
  return spots;
}

bool FrozenPicture::is_repeat(const ImageSample& frame) {
  const Spots spots = spots_of(frame);
  int textured = 0;
  int still = 0;
  bool is_even = true;
  for (std::size_t i = 0; i < spots.size(); ++i) {
    int contrast = 0;
    int change = 0;
    for (int k = 1; k < kBlocks; ++k) {
      // Steps between blocks, so that a change of exposure is no motion.
      const int step = spots[i][k] - spots[i][k - 1];
      contrast += std::abs(step);
      change += std::abs(step - (last_[i][k] - last_[i][k - 1]));
    }
    is_even = is_even && contrast == 0;
    if (contrast < options_.least_contrast * 2 * kBlockPx * (kBlocks - 1)) continue;
    ++textured;
    if (change < options_.still_share * contrast) ++still;
  }
  if ((!is_even && spots == last_) || (textured > kSpotsEachWay && still > options_.frozen_share * textured)) {
    return true;
  }
  last_ = spots;
  note_change(frame.time);
  return false;
}

bool FrozenPicture::is_repeat(const TracksSample& frame) {
  Eigen::Vector2d sum_px = Eigen::Vector2d::Zero();
  for (const TrackedPoint& point : frame.points) sum_px += point.pixel;
  if (!frame.points.empty() && sum_px == last_sum_px_) return true;
  last_sum_px_ = sum_px;
  note_change(frame.time);
  return false;
}

void FrozenPicture::note_change(Time stamp) {
  changed_at_ = stamp;
  frozen_R_n_b_.reset();
}

bool FrozenPicture::blame(Time stamp, const Estimate& estimate, FaultLog& faults) {
  if (!frozen_R_n_b_) frozen_R_n_b_ = estimate.R_n_b;
  const bool has_turned = so3_log(frozen_R_n_b_->transpose() * estimate.R_n_b).norm() > options_.telling_turn_rad;
  const bool has_moved = estimate.phase == Phase::kWingBorne || (estimate.phase == Phase::kHover && has_turned);
  if (!has_moved || stamp - changed_at_ < options_.lasting) return false;
  faults.note(Fault::kFrozenPicture, estimate.time, to_seconds(stamp - changed_at_));
  return true;
}

}  // namespace godwit
