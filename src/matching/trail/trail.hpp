#pragma once

#include <memory>

#include "godwit/samples.hpp"
#include "matching/ground_picture.hpp"

namespace godwit {

/// Pictures of the ground that a flight has passed over, in a fixed amount of memory.
class Trail {
 public:
  struct Piece {
    GroundPicture picture;
    Time time{};
    bool is_kept = false;
  };

  /// The memory is only claimed: the system hands over each page when a piece first needs it.
  Trail(std::size_t bytes, int piece_bytes);

  [[nodiscard]] bool has_room_for(const GroundWindow& window) const {
    return GroundPicture::bytes_for(window.width, window.height) <= piece_bytes_;
  }
  /// Copies a picture that it has room for, and returns its place in pieces(). When the trail is full, the piece
  /// that lies furthest from the first one goes, unless it is among the newest.
  int lay(const GroundPicture& picture, Time time);
  /// Forgets the pieces laid from then on.
  void withdraw(Time since);

  [[nodiscard]] std::span<Piece> pieces() { return pieces_; }
  [[nodiscard]] std::span<const Piece> pieces() const { return pieces_; }
  [[nodiscard]] int capacity() const { return capacity_; }

 private:
  [[nodiscard]] int free_slot();

  int piece_bytes_;
  int capacity_;
  std::unique_ptr<std::uint8_t[]> pixels_;  // NOLINT(modernize-avoid-c-arrays): a vector would touch every page
  std::vector<Piece> pieces_;
  std::vector<std::int64_t> serials_;
  std::int64_t laid_ = 0;
  Geodetic home_;
};

}  // namespace godwit
