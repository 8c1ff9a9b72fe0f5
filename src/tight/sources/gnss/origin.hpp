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
  double shortest_contest_s = 3;
  double longest_contest_s = 30;
  /// A nearer one is the receiver's wander.
  double nearest_second_place_m = 30;
  /// A typed position may be that of another corner of the field, or the village's.
  double typed_error_m = 5000;
};

/// How far the first position can be trusted. A receiver that starts under interference may give any place at first,
/// and nothing but flight checks it.
class Origin {
 public:
  Origin(const Start& start, const std::optional<Geodetic>& typed, const OriginOptions& options = {})
      : options_(options), is_typed_(!start.fix_time && !start.handover) {
    if (start.handover) {
      second_place_m_ = start.handover->second_place_m;
      if (start.handover->is_origin_proven) flown_s_ = options.proof_s;
    } else if (typed && start.fix_time) {
      const double apart_m = ground_distance_m(*typed, start.position);
      if (apart_m > options.typed_error_m) second_place_m_ = apart_m;
    }
  }

  void fix_used(double interval_s, bool is_flying) {
    is_typed_ = false;
    used_s_ += interval_s;
    if (is_flying) flown_s_ += interval_s;
    if (is_proven()) second_place_m_ = 0;
  }

  [[nodiscard]] bool is_proven() const { return flown_s_ >= options_.proof_s; }
  [[nodiscard]] bool is_typed() const { return is_typed_; }
  [[nodiscard]] double first_error_m() const { return is_typed_ ? options_.typed_error_m : 0; }
  /// Whether fixes that have just begun so far away may be the true ones.
  [[nodiscard]] bool admits_second_place(double apart_m, bool is_flying) const {
    return !is_typed_ && !is_proven() && apart_m > options_.nearest_second_place_m &&
           (!is_flying || used_s_ < options_.settled_s);
  }
  [[nodiscard]] double contest_s() const {
    return std::clamp(used_s_, options_.shortest_contest_s, options_.longest_contest_s);
  }
  /// How far away the place lies that was given up for this one. Zero once this one is proven.
  [[nodiscard]] double second_place_m() const { return second_place_m_; }

 private:
  OriginOptions options_;
  bool is_typed_;
  double used_s_ = 0;
  double flown_s_ = 0;
  double second_place_m_ = 0;
};

}  // namespace godwit::tight
