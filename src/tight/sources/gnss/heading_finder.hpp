#pragma once

#include <optional>
#include <utility>

#include "inertial/heading_bank.hpp"
#include "inertial/heading_check.hpp"
#include "tight/source.hpp"

namespace godwit::tight {

struct HeadingFinderOptions {
  HeadingBankOptions bank;
  HeadingCheckOptions course = lenient_heading_check();
  /// A bank that has found nothing begins anew, before its filters come to believe their own noise.
  Time longest_search = std::chrono::seconds(60);
  Time longest_silence = std::chrono::seconds(3);
  /// A linear filter mends a smaller error itself.
  double gross_error_rad = 0.3;
  /// A heading whose sigma has grown past this is open again.
  double open_sigma_rad = 0.2;
  double unknown_sigma_rad = 1.5;
  /// How long an acceleration keeps its direction, and with it the error that an open heading makes of it.
  double manoeuvre_s = 2;
};

/// Finds the heading from the motion that GNSS shows, and resets a filter whose own is far from it.
class HeadingFinder {
 public:
  explicit HeadingFinder(const Start& start, HeadingFinderOptions options = {})
      : options_(std::move(options)),
        course_(options_.course),
        last_(start.imu),
        is_given_(start.heading_sigma_rad < options_.open_sigma_rad) {}

  void add(const ImuSample& sample) {
    last_ = sample;
    if (bank_) bank_->add(sample);
  }
  /// Call before a fix is judged: an open heading makes more of an acceleration than the linear model knows.
  void loosen(Time fix_time, Msckf& filter) const;
  /// Call after, unless it is known to be false. True if the filter was reset.
  [[nodiscard]] bool add(const GnssSample& fix, bool may_go_by_course, Context& context);
  /// Call after that. Short of flight, what a linear filter learns of a heading that may be any is its own invention.
  void keep_open(Context& context) const;
  void end_search() { bank_.reset(); }

  [[nodiscard]] bool is_searching() const { return bank_.has_value(); }
  [[nodiscard]] bool is_proven() const { return is_proven_; }

 private:
  [[nodiscard]] std::optional<FoundHeading> search(const GnssSample& fix, const Msckf& filter);

  HeadingFinderOptions options_;
  HeadingCheck course_;
  ImuSample last_;
  bool is_given_;
  std::optional<HeadingBank> bank_;
  Time begun_{};
  Time fixed_at_ = last_.time;
  bool is_proven_ = false;
};

}  // namespace godwit::tight
