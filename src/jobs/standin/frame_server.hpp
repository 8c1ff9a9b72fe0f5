#pragma once

#include <memory>
#include <string>

#include "godwit/lens.hpp"
#include "godwit/samples.hpp"

struct AVFormatContext;

namespace godwit {

/// Serves frames to one reader as raw grey video in FFmpeg's NUT container, which keeps their stamps.
class FrameServer {
 public:
  /// Waits for the reader at "tcp://HOST:PORT". Throws InputError.
  FrameServer(const std::string& url, const Lens& lens);

  /// Does nothing once the reader has gone.
  void send(const ImageSample& image, Time stamp);

 private:
  struct Close {
    void operator()(AVFormatContext* container) const;
  };
  std::unique_ptr<AVFormatContext, Close> container_;
};

}  // namespace godwit
