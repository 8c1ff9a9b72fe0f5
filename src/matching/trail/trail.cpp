#include "matching/trail/trail.hpp"

#include <algorithm>
#include <cassert>

namespace godwit {

Trail::Trail(std::size_t bytes, int piece_bytes)
    : piece_bytes_(piece_bytes),
      capacity_(std::max(static_cast<int>(bytes / piece_bytes), 1)),
      pixels_(new std::uint8_t[static_cast<std::size_t>(capacity_) * piece_bytes]) {
  pieces_.reserve(capacity_);
  serials_.reserve(capacity_);
}

int Trail::free_slot() {
  // An aircraft that circles far from home needs the ground that it has just seen.
  constexpr int kNewestPart = 8;
  const auto free = std::ranges::find(pieces_, false, &Piece::is_kept);
  if (free != pieces_.end()) return static_cast<int>(free - pieces_.begin());
  if (std::ssize(pieces_) < capacity_) {
    pieces_.emplace_back();
    serials_.emplace_back();
    return static_cast<int>(pieces_.size()) - 1;
  }
  const LocalEarth earth(home_);
  int furthest = 0;
  double furthest_m = -1;
  for (int slot = 0; slot < capacity_; ++slot) {
    const double distance_m = earth.step_to(pieces_[slot].picture.window.centre).head<2>().norm();
    if (serials_[slot] >= laid_ - capacity_ / kNewestPart || distance_m < furthest_m) continue;
    furthest = slot;
    furthest_m = distance_m;
  }
  return furthest;
}

int Trail::lay(const GroundPicture& picture, Time time) {
  assert(has_room_for(picture.window));
  if (std::ranges::none_of(pieces_, &Piece::is_kept)) home_ = picture.window.centre;
  const int slot = free_slot();
  std::uint8_t* pixels = &pixels_[static_cast<std::size_t>(slot) * piece_bytes_];
  std::copy_n(picture.pixels, picture.bytes(), pixels);
  pieces_[slot] = {{picture.window, pixels, picture.weight}, time, true};
  serials_[slot] = laid_++;
  return slot;
}

void Trail::withdraw(Time since) {
  for (Piece& piece : pieces_) piece.is_kept = piece.is_kept && piece.time < since;
}

}  // namespace godwit
