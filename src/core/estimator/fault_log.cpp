#include "core/estimator/fault_log.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimator/fault_texts.hpp"

namespace godwit {
namespace {

// A false IMU shows in the other sensors a little before it is found, and for some time after.
constexpr Time kSymptomLead = std::chrono::seconds(30);
constexpr Time kSymptomLag = std::chrono::seconds(15);

std::string evidence_text(double value) {
  const auto tenths = std::llround(std::isfinite(value) ? std::min(std::abs(value), 1e12) * 10 : 0);
  if (tenths >= 100 || tenths % 10 == 0) return std::to_string((tenths + 5) / 10);
  return std::to_string(tenths / 10) + "." + std::to_string(tenths % 10);
}

void fill_in(std::string& text, std::string_view mark, const std::string& value) {
  if (const std::size_t at = text.find(mark); at != std::string::npos) text.replace(at, mark.size(), value);
}

bool is_advice(Fault fault) { return fault == Fault::kMapUnused; }

bool can_explain(Fault cause, Fault symptom) {
  const Suspect blamed = text_of(cause).suspect;
  const bool upsets_all = blamed == Suspect::kImu || cause == Fault::kDiverged;
  switch (symptom) {
    case Fault::kGnssDrift:
    case Fault::kGnssSlide:
    case Fault::kGnssOverruled:
      return upsets_all;
    case Fault::kMountSlip:
    case Fault::kFocalChange:
      return upsets_all || cause == Fault::kMovingGround;
    case Fault::kBaroDisagrees:
    case Fault::kCompassDisagrees:
      return upsets_all || cause == Fault::kGnssSlide || (blamed == text_of(symptom).suspect && cause < symptom);
    case Fault::kWindChange:
      return upsets_all || blamed == Suspect::kAirspeed;
    case Fault::kInconsistent:
      return blamed == Suspect::kImu;
    default:
      return false;
  }
}

}  // namespace

void FaultLog::note(Fault fault, Time time, double evidence) {
  std::optional<Entry>& entry = entries_[static_cast<std::size_t>(fault)];
  if (!entry) entry = {time, time, evidence};
  entry->last = time;
}

void FaultLog::merge(const FaultLog& later) {
  for (std::size_t i = 0; i < kFaults; ++i) {
    const std::optional<Entry>& entry = later.entries_[i];
    if (!entry) continue;
    note(static_cast<Fault>(i), entry->first, entry->evidence);
    note(static_cast<Fault>(i), entry->last);
  }
}

bool FaultLog::has_blamed(Suspect suspect, Time since) const {
  for (std::size_t i = 0; i < kFaults; ++i) {
    const std::optional<Entry>& entry = entries_[i];
    if (entry && entry->last >= since && text_of(static_cast<Fault>(i)).suspect == suspect) return true;
  }
  return false;
}

bool FaultLog::is_explained(Fault fault, Time time) const {
  // This is what is said of a camera when nothing better is known.
  if (fault == Fault::kCameraDisagrees)
    return has(Fault::kStabilisedPicture) || has(Fault::kCameraClockJump) || has(Fault::kCameraClockDrift);
  for (std::size_t i = 0; i < kFaults; ++i) {
    const std::optional<Entry>& cause = entries_[i];
    if (cause && time > cause->first - kSymptomLead && time < cause->last + kSymptomLag &&
        can_explain(static_cast<Fault>(i), fault)) {
      return true;
    }
  }
  return false;
}

std::vector<Diagnosis> FaultLog::diagnoses(Time start) const {
  std::vector<Diagnosis> all;
  for (std::size_t i = 0; i < kFaults; ++i) {
    const auto fault = static_cast<Fault>(i);
    const std::optional<Entry>& entry = entries_[i];
    if (!entry || is_explained(fault, entry->first)) continue;
    std::string text(text_of(fault).sentences);
    fill_in(text, "{t}", std::to_string(std::llround(to_seconds(entry->first - start))) + " s after the start");
    fill_in(text, "{x}", evidence_text(entry->evidence));
    all.push_back({text_of(fault).suspect, entry->first, std::move(text), is_advice(fault)});
  }
  return all;
}

}  // namespace godwit
