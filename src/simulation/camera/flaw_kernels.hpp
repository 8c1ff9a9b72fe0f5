#pragma once

#include <cstdint>
#include <span>

// The inner loops of PictureFlaws. Every instruction set gives the same pixels.
namespace godwit {

inline constexpr int kDarkestCrownGrey = 32;

/// A crown is black where it is not there, so its own grey also says how much of a pixel it covers.
void lay_crowns(const std::uint8_t* crowns, std::span<std::uint8_t> pixels);

/// What lies between the ground and one row of the sensor.
struct RowFlaws {
  const std::uint8_t* shade;
  const std::uint8_t* passed;
  const std::uint8_t* airframe;
  const std::int16_t* noise;
};

/// The share of the light that a full shade takes.
inline constexpr double kShadowDepth = 0.55;

/// The gain is under eight.
void expose_row(const RowFlaws& flaws, float gain, std::span<std::uint8_t> pixels);

}  // namespace godwit
