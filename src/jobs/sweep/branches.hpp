#pragma once

#include <sys/types.h>

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "scoring/pose_error.hpp"

namespace godwit {

/// What a flight hands to navigation, and to its scoring.
struct FlightEvent {
  std::variant<Sample, ImageSample> input;
  std::optional<TruePose> truth;  ///< Only with an IMU sample after which the estimate is scored.
};

/// Copies of this process that each go on from the moment at which they were made, and all get the same events.
/// So their shared past is computed once, each frame is decoded once, and the system spreads them over its cores.
class Branches {
 public:
  /// Takes the next events, or none at the end. Returns the branch's result, never empty, once it has one.
  /// It must touch nothing that another thread of the program works on.
  using Follow = std::function<std::optional<std::string>(std::span<const FlightEvent>)>;

  /// No frame may be larger.
  explicit Branches(std::size_t frame_bytes);
  Branches(const Branches&) = delete;
  Branches& operator=(const Branches&) = delete;
  ~Branches();

  /// `follow` runs in the copy, on the events that are added from now on.
  void fork(const Follow& follow);
  /// Copies a frame's pixels.
  void add(const FlightEvent& event);
  /// True until every branch has its result.
  [[nodiscard]] bool is_followed() const;
  /// The results, in the order of the forks. Throws if a branch failed.
  [[nodiscard]] std::vector<std::string> finish();

 private:
  struct Batch;
  struct Branch {
    pid_t process = 0;
    int socket = -1;  // closed once it has given its result
    int unanswered = 0;
    std::string result;
  };

  [[nodiscard]] Batch& batch(int which) const;
  void send_batch();
  [[noreturn]] void follow_parent(int socket, const Follow& follow) const noexcept;
  static void hear_from(Branch& branch);

  std::size_t pixel_room_;
  std::size_t batch_bytes_;
  void* shared_;  // two batches: the branches read one while the other is filled
  int filling_ = 0;
  std::vector<Branch> branches_;
};

}  // namespace godwit
