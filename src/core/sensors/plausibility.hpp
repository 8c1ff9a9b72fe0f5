#pragma once

#include "godwit/samples.hpp"

// Whether a sample could have come from a working sensor on an aircraft: finite, and within generous limits.
namespace godwit {

[[nodiscard]] bool is_plausible(const ImuSample& sample);
[[nodiscard]] bool is_plausible(const MagSample& sample);
[[nodiscard]] bool is_plausible(const BaroSample& sample);
[[nodiscard]] bool is_plausible(const AirspeedSample& sample);
[[nodiscard]] bool is_plausible(const GnssSample& sample);
[[nodiscard]] bool is_plausible(const ImageSample& sample);
/// Each point is checked when it is used.
[[nodiscard]] bool is_plausible(const TracksSample& sample);

}  // namespace godwit
