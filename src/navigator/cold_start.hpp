#pragma once

#include "core/earth/atmosphere.hpp"
#include "core/estimator/handover.hpp"
#include "matching/map.hpp"
#include "navigator/systems.hpp"

namespace godwit {

/// Where `tight` starts when it has a map and no position: in the map's middle, at the barometer's altitude.
class ColdStart {
 public:
  void add(const BaroSample& sample) { altitude_m_ = pressure_altitude_m_of(sample.pressure_pa); }

  /// Empty if there can be no such start, or while a receiver may still give its first fix.
  [[nodiscard]] std::optional<Handover> handover(const Config& config, Time waited) {
    constexpr Time kWaitForGnss = std::chrono::milliseconds(2500);
    constexpr double kWeatherSigmaM = 100;
    if (!config.map || !config.camera || chosen_system(config) != System::kTight || waited < kWaitForGnss ||
        is_endless_)
      return std::nullopt;
    const std::optional<MapExtent> extent = config.map->extent();
    is_endless_ = !extent;
    if (!extent) return std::nullopt;
    return Handover{.position = {extent->middle.lat_rad, extent->middle.lon_rad, altitude_m_},
                    .position_sigma_m = kWeatherSigmaM,
                    .is_origin_proven = true,
                    .is_lost = true};
  }

 private:
  double altitude_m_ = 0;
  bool is_endless_ = false;
};

}  // namespace godwit
