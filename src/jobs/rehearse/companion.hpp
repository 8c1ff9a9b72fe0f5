#pragma once

#include <deque>

#include "jobs/live/live.hpp"
#include "jobs/rehearse/firmware/sitl.hpp"
#include "jobs/rehearse/rehearsal.hpp"
#include "jobs/standin/frame_server.hpp"

namespace godwit {

/// The computer on board: `live` on the simulator's clock, or a cable to one that runs outside.
class Companion {
 public:
  Companion(const RehearsalOptions& options, const Config& config, const Sitl& sitl, Time unix_start, LiveRun::Say say);

  /// Call at every step. The frame's stamp is on the simulator's clock.
  void step(Time now, const std::optional<ImageSample>& frame);
  /// While it is off, `live` is as if killed.
  void power(bool is_on);
  /// The summary of `live`, or "null".
  [[nodiscard]] std::string finish();

  /// Carried to this moment. Empty while it does not navigate.
  [[nodiscard]] std::optional<Estimate> estimate() const;
  [[nodiscard]] bool is_testing() const { return live_ && live_->is_testing(); }

 private:
  class Cable;
  class ReceiverCable;
  class Camera;
  void serve(const std::optional<ImageSample>& frame);
  void log(std::span<const std::uint8_t> bytes);

  const RehearsalOptions& options_;
  Config config_;
  const SerialPort& port_;
  const SerialPort& receiver_port_;
  Time unix_start_;
  LiveRun::Say say_;
  GrowingFile tlog_;
  std::vector<std::uint8_t> unlogged_;
  Time now_{};
  std::vector<Chunk> inbox_;
  std::deque<Frame> frames_;
  std::optional<LiveRun> live_;
  std::unique_ptr<Link> outside_;
  std::optional<FrameServer> outside_frames_;
  Time last_served_{};
  std::optional<Time> host_start_;
};

}  // namespace godwit
