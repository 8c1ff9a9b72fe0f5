#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "logs/video/frames.hpp"

namespace godwit {

/// A frame that can be decoded with no other.
struct CodedFrame {
  Time time{};
  Time arrival = Time::min();
  std::filesystem::path file;
  std::size_t number = 0;  ///< In a video, counted from 1. Zero if the file is the image, and is yet to be read.
  std::string bytes;
};

/// Gives each frame in turn, and then nothing. It is called from the thread that reads the stream.
using CodedFrames = std::function<std::optional<CodedFrame>()>;

/// As many as there are cores, up to a number past which navigation could not keep up.
[[nodiscard]] int decoding_threads();

/// Decodes on several threads. Frames, notes and errors come in the same order however many there are.
/// `list` gets the notes to which its frames may write.
[[nodiscard]] std::unique_ptr<FrameStream> decode_in_parallel(const std::function<CodedFrames(Notes&)>& list,
                                                              Notes& notes, int threads = decoding_threads());

}  // namespace godwit
