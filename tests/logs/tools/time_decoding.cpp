// Prints the CPU seconds that decoding a folder's or a video's frames once takes, on all its threads.

#include <fmt/format.h>

#include <cstdio>
#include <ctime>
#include <exception>

#include "logs/video/frames.hpp"

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  const std::clock_t start = std::clock();
  godwit::Notes notes;
  const auto footage = godwit::open_footage(argv[1]);
  const auto stream = footage->read(notes);
  for (godwit::Frame frame; stream->read(frame);) {
  }
  fmt::print("{}\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  return 0;
} catch (const std::exception& fault) {
  std::fputs(fault.what(), stderr);
  return 1;
}
