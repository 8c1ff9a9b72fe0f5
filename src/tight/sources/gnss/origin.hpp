#pragma once

#include <algorithm>

#include "inertial/start.hpp"

namespace godwit::tight {

struct OriginOptions {
  /// Fixes that have followed the aircraft through this much flight are its own.
  double proof_s = 20;
  /// Fixes that have only stood for this long are not given up in the air.
  double settled_s = 45;
  /// A second place wins when it has lasted as long as the first, within these bounds.
  double shortest_rival_s = 3;
  double longest_rival_s = 30;
  /// A nearer one is the receiver's wander.
  double nearest_rival_m = 30;
  /// A typed position may be that of another corner of the field, or the village's.
  double typed_reach_m = 5000;
};

/// How far the first position can be trusted. A receiver that starts under interference may give any place at first,
/// and nothing but flight checks it.
class Origin {
 public:
  Origin(const Start& start, const std::optional<Geodetic>& typed, const OriginOptions& options = {})
      : options_(options), is_typed_(!start.fix_time && !start.handover) {
    if (start.handover) {
      rival_m_ = start.handover->rival_m;
      if (start.handover->is_origin_proven) flown_s_ = options.proof_s;
    } else if (typed && start.fix_time) {
      const double apart_m = ground_distance_m(*typed, start.position);
      if (apart_m > options.typed_reach_m) rival_m_ = apart_m;
    }
  }

  void fix_used(double interval_s, bool is_flying) {
    is_typed_ = false;
    used_s_ += interval_s;
    if (is_flying) flown_s_ += interval_s;
    if (is_proven()) rival_m_ = 0;
  }

  [[nodiscard]] bool is_proven() const { return flown_s_ >= options_.proof_s; }
  [[nodiscard]] bool is_typed() const { return is_typed_; }
  [[nodiscard]] double first_reach_m() const { return is_typed_ ? options_.typed_reach_m : 0; }
  /// Whether fixes that have just begun so far away may be the true ones.
  [[nodiscard]] bool admits_rival(double apart_m, bool is_flying) const {
    return !is_typed_ && !is_proven() && apart_m > options_.nearest_rival_m &&
           (!is_flying || used_s_ < options_.settled_s);
  }
  [[nodiscard]] double rival_patience_s() const {
    return std::clamp(used_s_, options_.shortest_rival_s, options_.longest_rival_s);
  }
  /// How far away the place lies that was given up for this one. Zero once this one is proven.
  [[nodiscard]] double rival_m() const { return rival_m_; }

 private:
  OriginOptions options_;
  bool is_typed_;
  double used_s_ = 0;
  double flown_s_ = 0;
  double rival_m_ = 0;
};

}  // namespace godwit::tight
