#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "godwit/estimate.hpp"

namespace godwit {

/// In the order in which a user is told. Each comment gives the fault's evidence.
enum class Fault : std::uint8_t {
  kDiverged,           // none
  kImuGap,             // seconds
  kImuClipping,        // the limit, in g
  kGyroClipping,       // the limit, in degrees a second
  kImuVibration,       // m/s^2
  kImuStuck,           // seconds
  kGyroGlitch,         // degrees
  kAccelGlitch,        // m/s
  kGyroDrift,          // degrees a second
  kAccelDrift,         // m/s^2
  kGnssFlagged,        // none
  kGnssJump,           // metres
  kGnssImpossible,     // metres
  kGnssDrift,          // metres
  kGnssSlide,          // m/s
  kGnssLate,           // milliseconds
  kGnssStuck,          // seconds
  kGnssOffGround,      // metres
  kGnssFalseStart,     // metres
  kStartPosition,      // metres
  kGnssOverruled,      // metres
  kDate,               // the year
  kPitotUnfelt,        // m/s
  kPitotScale,         // percent
  kPitotStuck,         // seconds
  kBaroStep,           // metres
  kBaroDisagrees,      // metres
  kBaroStuck,          // seconds
  kCompassStuck,       // none
  kCompassJump,        // microtesla
  kCompassDisagrees,   // microtesla
  kFrozenPicture,      // seconds
  kStabilisedPicture,  // percent
  kCameraClockJump,    // milliseconds
  kCameraClockDrift,   // parts per million
  kCameraDisagrees,    // none
  kMountSlip,          // degrees
  kFocalChange,        // percent
  kMovingGround,       // none
  kWindChange,         // m/s
  kMapElsewhere,       // none
  kNotOnMap,           // none
  kMapUnused,          // none
  kInconsistent,       // how many sensors
};

/// When each kind of fault was found, and on what evidence. It allocates nothing until it is asked for sentences.
class FaultLog {
 public:
  /// The first time and the first evidence are kept, so that a warning's text does not change.
  void note(Fault fault, Time time, double evidence = 0);
  /// For a fault that has turned out to be something else.
  void withdraw(Fault fault) { entries_[static_cast<std::size_t>(fault)].reset(); }
  /// For a fault that stands only while it lasts, and with its latest evidence. `since` is empty if it does not.
  void hold(Fault fault, std::optional<Time> since, double evidence = 0) {
    withdraw(fault);
    if (since) note(fault, *since, evidence);
  }
  void merge(const FaultLog& later);

  [[nodiscard]] bool has(Fault fault) const { return entries_[static_cast<std::size_t>(fault)].has_value(); }
  [[nodiscard]] bool has_blamed(Suspect suspect, Time since) const;
  /// A sensor that merely disagreed is left out if a fault of that time explains it. Times count from `start`.
  [[nodiscard]] std::vector<Diagnosis> diagnoses(Time start) const;

 private:
  static constexpr std::size_t kFaults = static_cast<std::size_t>(Fault::kInconsistent) + 1;

  struct Entry {
    Time first{};
    Time last{};
    double evidence = 0;
  };

  [[nodiscard]] bool is_explained(Fault fault, Time time) const;

  std::array<std::optional<Entry>, kFaults> entries_;
};

}  // namespace godwit
