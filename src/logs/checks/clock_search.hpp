#pragma once

#include <functional>

#include "godwit/calibration.hpp"
#include "logs/checks/clock_match.hpp"
#include "logs/checks/survey.hpp"

namespace godwit {

/// Takes the share of the work that is done, from 0 to 1.
using ShowProgress = std::function<void(double)>;

/// Compares a camera's frames with a log's gyro, to find its clock, lens and mount.
/// It decodes only as many frames as it needs.
/// An offset is what remains once the calibration's delay has been taken off.
class CameraClockSearch {
 public:
  /// The arguments must outlive the search. A `camera` that `is_unknown` only gives the search its start.
  CameraClockSearch(const Log& log, const Footage& footage, const Survey& survey, const CameraCalibration& camera,
                    bool is_unknown, ShowProgress show_progress);

  /// Looks within a few seconds of the stamps, in the first frames of the flight.
  [[nodiscard]] std::optional<ClockMatch> near_the_stamps() const;
  /// Looks through the whole log, with more and more frames until it is sure.
  [[nodiscard]] std::optional<ClockMatch> anywhere() const;
  /// For footage that lacks a rate: whichever of the usual ones fits the gyro best, if that is sure.
  [[nodiscard]] std::optional<double> frame_rate_hz() const;

 private:
  class TurnReader;
  [[nodiscard]] bool is_conclusive(const std::optional<ClockMatch>& match) const;
  [[nodiscard]] GyroIntegral gyro_within(const TimeSpan& span) const;

  const Log& log_;
  const Footage& footage_;
  const Survey& survey_;
  const CameraCalibration& camera_;
  bool is_unknown_;
  ShowProgress show_progress_;
};

}  // namespace godwit
