#pragma once

// It adds GNSS_INTEGRITY to the common dialect.
#if __has_include(<development/mavlink.h>)
#include <development/mavlink.h>
#else
#include <common/mavlink.h>
#endif

#include <bitset>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "mavlink/transport/signing_key.hpp"

namespace godwit {

/// One link's state for the generated MAVLink library: framing, sequence numbers and signatures.
class MavlinkCodec {
 public:
  /// With a key it signs all that it packs, and accepts only what is signed.
  MavlinkCodec(std::uint8_t system_id, std::uint8_t component_id, const std::optional<SigningKey>& key);
  MavlinkCodec(const MavlinkCodec&) = delete;
  MavlinkCodec& operator=(const MavlinkCodec&) = delete;

  /// The messages that these bytes complete. Junk costs no message that follows it.
  [[nodiscard]] std::vector<mavlink_message_t> parse(std::span<const std::uint8_t> bytes);

  /// `encode` is the library's mavlink_msg_NAME_encode_status.
  template <typename Fields>
  [[nodiscard]] std::vector<std::uint8_t> pack(auto encode, const Fields& fields) {
    advance_signing_clock();
    mavlink_message_t message{};
    encode(system_id_, component_id_, &sending_, &message, &fields);
    std::vector<std::uint8_t> bytes(MAVLINK_MAX_PACKET_LEN);
    bytes.resize(mavlink_msg_to_send_buffer(bytes.data(), &message));
    return bytes;
  }

  /// Damage and junk. A message of another dialect is passed over, and is neither.
  [[nodiscard]] std::uint64_t unread_bytes() const { return unread_bytes_; }
  /// Unsigned, wrongly signed or repeated.
  [[nodiscard]] std::uint64_t bad_signatures() const { return bad_signatures_; }

 private:
  void advance_signing_clock();
  /// Zero unless a message of another dialect begins there.
  [[nodiscard]] std::size_t end_of_other_dialect(std::size_t start) const;

  std::uint8_t system_id_;
  std::uint8_t component_id_;
  mavlink_signing_t signing_{};
  mavlink_signing_streams_t streams_{};
  mavlink_status_t sending_{};
  std::vector<std::uint8_t> unparsed_;
  std::bitset<256> senders_;  // by system id
  std::uint64_t unread_bytes_ = 0;
  std::uint64_t bad_signatures_ = 0;
};

/// `decode` is the library's mavlink_msg_NAME_decode.
template <typename Fields>
[[nodiscard]] Fields fields_of(const mavlink_message_t& message, void (*decode)(const mavlink_message_t*, Fields*)) {
  Fields fields{};
  decode(&message, &fields);
  return fields;
}

}  // namespace godwit
