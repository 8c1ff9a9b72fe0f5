#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/estimator/fault_log.hpp"

namespace godwit {

struct FrozenPictureOptions {
  /// In grey levels between neighbouring blocks. A flatter spot shows no motion in any case.
  double least_contrast = 3;
  /// A spot has not moved if it has changed by less than this share of its contrast, which is about half a pixel.
  double still_share = 0.15;
  /// Of the spots with contrast. The rest may be a display's running figures.
  double frozen_share = 0.8;
  /// The user is told when it lasts this long, while the aircraft flies or turns by this much.
  Time lasting = std::chrono::seconds(2);
  double telling_turn_rad = 0.05;
};

/// Finds frames that show what an earlier one did. Tracking them would say that the aircraft stands still.
class FrozenPicture {
 public:
  explicit FrozenPicture(const FrozenPictureOptions& options = {}) : options_(options) {}

  /// True if the frame shows no motion since the last one that did.
  [[nodiscard]] bool is_repeat(const ImageSample& frame);
  [[nodiscard]] bool is_repeat(const TracksSample& frame);
  /// Call with each repeat. True if it cannot be the view of an aircraft at rest.
  bool blame(Time stamp, const Estimate& estimate, FaultLog& faults);

 private:
  static constexpr int kSpotsEachWay = 6;
  static constexpr int kBlocks = 8;   // in a row, to a spot
  static constexpr int kBlockPx = 4;  // wide, and two high: the sum takes out most of the noise
  using Spots = std::array<std::array<std::int16_t, kBlocks>, static_cast<std::size_t>(kSpotsEachWay) * kSpotsEachWay>;

  [[nodiscard]] static Spots spots_of(const ImageSample& frame);
  void note_change(Time stamp);

  FrozenPictureOptions options_;
  Spots last_{};
  Eigen::Vector2d last_sum_px_ = Eigen::Vector2d::Zero();  // of the tracked points
  Time changed_at_{};
  std::optional<Eigen::Matrix3d> frozen_R_n_b_;
};

}  // namespace godwit
