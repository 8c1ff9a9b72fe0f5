#pragma once

#include <cstdint>
#include <span>

#include "logs/video/frames.hpp"

// A camera of 10, 12 or 14 bits often writes them into the low end of 16, and the file does not say so.
namespace godwit {

/// Keeps the top eight of the bits that the picture uses, and sets the frame's `depth_bits`.
void narrow_to_bytes(std::span<const std::uint16_t> deep, Frame& frame);

/// Holds each frame to the greatest depth so far, so that a dark one does not leap in brightness.
class SteadyDepth {
 public:
  void apply(Frame& frame);

 private:
  int bits_ = 0;
};

}  // namespace godwit
