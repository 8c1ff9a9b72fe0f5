#include "mavlink/feed/ublox.hpp"

#include <cmath>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

/// A message of the class NAV. Its fields are little-endian, and zero unless they are set.
class NavPacket {
 public:
  NavPacket(std::uint8_t id, std::uint8_t length) : bytes_{0xb5, 0x62, 0x01, id, length, 0} {
    bytes_.resize(kHeaderBytes + length);
  }

  void set(std::size_t offset, int size, double value) {
    for (int i = 0; i < size; ++i) bytes_[kHeaderBytes + offset + i] = std::llround(value) >> 8 * i & 255;
  }
  void append_to(std::vector<std::uint8_t>& stream) const {
    std::uint8_t sum = 0;
    std::uint8_t sum_of_sums = 0;
    for (std::size_t i = 2; i < bytes_.size(); ++i) sum_of_sums += sum += bytes_[i];
    stream.insert(stream.end(), bytes_.begin(), bytes_.end());
    stream.insert(stream.end(), {sum, sum_of_sums});
  }

 private:
  static constexpr std::size_t kHeaderBytes = 6;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace

std::vector<std::uint8_t> ublox_packets(const mavlink_gps_input_t& fix) {
  constexpr int kTimeAndWeekValid = 0x03;
  constexpr int kFixOk = 0x01;
  constexpr int kCarrierFixed = 0x80;
  NavPacket time(0x20, 16);
  time.set(0, 4, fix.time_week_ms);
  time.set(8, 2, fix.time_week);
  time.set(11, 1, kTimeAndWeekValid);

  NavPacket solution(0x07, 92);
  solution.set(0, 4, fix.time_week_ms);
  if (fix.fix_type >= GPS_FIX_TYPE_3D_FIX) {
    solution.set(20, 1, 3);
    solution.set(21, 1, fix.fix_type == GPS_FIX_TYPE_RTK_FIXED ? kFixOk | kCarrierFixed : kFixOk);
  }
  solution.set(23, 1, fix.satellites_visible);
  solution.set(24, 4, fix.lon);
  solution.set(28, 4, fix.lat);
  std::size_t offset = 32;
  for (const double metres : std::array<double, 8>{fix.alt, fix.alt, fix.horiz_accuracy, fix.vert_accuracy, fix.vn,
                                                   fix.ve, fix.vd, std::hypot(fix.vn, fix.ve)}) {
    solution.set(offset, 4, 1e3 * metres);
    offset += 4;
  }
  solution.set(64, 4, 1e5 * std::fmod(360 + degrees(std::atan2(fix.ve, fix.vn)), 360));
  solution.set(68, 4, 1e3 * fix.speed_accuracy);
  solution.set(76, 2, 100 * fix.hdop);

  std::vector<std::uint8_t> stream;
  time.append_to(stream);
  solution.append_to(stream);
  return stream;
}

}  // namespace godwit
