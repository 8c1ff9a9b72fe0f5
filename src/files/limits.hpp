#pragma once

#include <cstddef>
#include <cstdint>

// Input past these is refused. docs/formats.md lists them.
namespace godwit {

inline constexpr std::size_t kMaxLineBytes = 1 << 16;
inline constexpr std::size_t kMaxYamlBytes = 1 << 20;
inline constexpr int kMaxYamlDepth = 32;
inline constexpr std::size_t kMaxYamlValues = 200'000;  // counted with aliases expanded
inline constexpr int kMaxImageSidePx = 16'384;
inline constexpr std::int64_t kMaxImagePixels = 1 << 27;
inline constexpr double kMaxSensorRateHz = 20'000;
inline constexpr double kMaxImuRateHz = 64'000;

}  // namespace godwit
