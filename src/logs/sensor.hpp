#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <variant>

#include "godwit/samples.hpp"

namespace godwit {

/// Anything but a frame. The alternatives are in the order of Sensor.
using Sample = std::variant<ImuSample, MagSample, BaroSample, AirspeedSample, GnssSample>;

enum class Sensor : std::uint8_t { kImu, kMag, kBaro, kAirspeed, kGnss, kCamera };

inline constexpr std::array kAllSensors{Sensor::kImu,      Sensor::kMag,  Sensor::kBaro,
                                        Sensor::kAirspeed, Sensor::kGnss, Sensor::kCamera};

/// Any two stamps within this of zero can be subtracted.
inline constexpr Time kLatestStamp{4'000'000'000'000'000'000};

template <typename Value>
struct PerSensor {
  std::array<Value, kAllSensors.size()> values{};

  Value& operator[](Sensor sensor) { return values[static_cast<std::size_t>(sensor)]; }
  const Value& operator[](Sensor sensor) const { return values[static_cast<std::size_t>(sensor)]; }
};

[[nodiscard]] inline std::string_view to_string(Sensor sensor) {
  return PerSensor<std::string_view>{{"imu", "mag", "baro", "airspeed", "gnss", "camera"}}[sensor];
}
[[nodiscard]] inline Sensor sensor_of(const Sample& sample) { return static_cast<Sensor>(sample.index()); }
[[nodiscard]] inline Time time_of(const Sample& sample) {
  return std::visit([](const auto& any) { return any.time; }, sample);
}

/// Both ends belong to it.
struct TimeSpan {
  Time from{};
  Time to{};

  [[nodiscard]] bool contains(Time time) const { return time >= from && time <= to; }
  [[nodiscard]] bool overlaps(const TimeSpan& other) const { return from <= other.to && other.from <= to; }
  [[nodiscard]] double length_s() const { return to_seconds(to) - to_seconds(from); }
};

}  // namespace godwit
