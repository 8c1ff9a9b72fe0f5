#include "logs/video/deep_pixels.hpp"

#include <algorithm>

namespace godwit {

void narrow_to_bytes(std::span<const std::uint16_t> deep, Frame& frame) {
  // Some cameras write a counter or a stamp into their first pixels, with all 16 bits.
  const auto strays = static_cast<std::ptrdiff_t>(deep.size() / 500);
  int bits = 8;
  while (bits < 16 && std::ranges::count_if(deep, [&](std::uint16_t value) { return value >> bits != 0; }) > strays)
    bits += 2;
  frame.depth_bits = bits;
  frame.pixels.resize(deep.size());
  std::ranges::transform(deep, frame.pixels.begin(),
                         [shift = bits - 8](std::uint16_t value) { return std::min(value >> shift, 255); });
}

void SteadyDepth::apply(Frame& frame) {
  bits_ = std::max(bits_, frame.depth_bits);
  if (frame.depth_bits == 0 || frame.depth_bits == bits_) return;
  const int shift = bits_ - frame.depth_bits;
  for (std::uint8_t& pixel : frame.pixels) pixel >>= shift;
  frame.depth_bits = bits_;
}

}  // namespace godwit
