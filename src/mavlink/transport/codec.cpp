#include "mavlink/transport/codec.hpp"

#include <algorithm>

#include "mavlink/host_clock.hpp"

namespace godwit {

MavlinkCodec::MavlinkCodec(std::uint8_t system_id, std::uint8_t component_id, const std::optional<SigningKey>& key)
    : system_id_(system_id), component_id_(component_id) {
  if (!key) return;
  std::ranges::copy(*key, signing_.secret_key);
  signing_.flags = MAVLINK_SIGNING_FLAG_SIGN_OUTGOING;
  sending_.signing = &signing_;
  advance_signing_clock();
}

void MavlinkCodec::advance_signing_clock() {
  using namespace std::chrono;
  const Time since_2015 = std::max(Time{}, unix_now() - sys_days(2015y / 1 / 1).time_since_epoch());
  signing_.timestamp = std::max<std::uint64_t>(signing_.timestamp, since_2015 / 10us);
}

std::size_t MavlinkCodec::end_of_other_dialect(std::size_t start) const {
  const std::span bytes = std::span(unparsed_).subspan(start);
  if (bytes.size() < MAVLINK_NUM_HEADER_BYTES || bytes[0] != MAVLINK_STX || !senders_[bytes[5]]) return 0;
  if (bytes[2] > MAVLINK_IFLAG_SIGNED || bytes[9] != 0 || mavlink_get_msg_entry(bytes[7] | bytes[8] << 8) != nullptr)
    return 0;
  const std::size_t length = MAVLINK_NUM_NON_PAYLOAD_BYTES + bytes[1] + bytes[2] * MAVLINK_SIGNATURE_BLOCK_LEN;
  return length == bytes.size() || (length < bytes.size() && bytes[length] == MAVLINK_STX) ? start + length : 0;
}

// Left alone, the library takes a stray start byte at its word and swallows up to 280 good bytes. So each start byte
// gets a try of its own.
std::vector<mavlink_message_t> MavlinkCodec::parse(std::span<const std::uint8_t> bytes) {
  unparsed_.insert(unparsed_.end(), bytes.begin(), bytes.end());
  std::vector<mavlink_message_t> messages;
  std::size_t done = 0;
  std::size_t first_unfinished = unparsed_.size();
  for (std::size_t start = 0; start < unparsed_.size(); ++start) {
    if (unparsed_[start] != MAVLINK_STX && unparsed_[start] != MAVLINK_STX_MAVLINK1) continue;
    mavlink_message_t message{};
    mavlink_status_t status{.signing = sending_.signing, .signing_streams = &streams_};
    std::size_t end = start;
    do {
      mavlink_frame_char_buffer(&message, &status, unparsed_[end++], nullptr, nullptr);
    } while (status.parse_state != MAVLINK_PARSE_STATE_IDLE && end < unparsed_.size());

    // The checksum of another dialect's message cannot be tested, so it must fit in between its sender's others.
    const std::size_t other_end = start == done ? end_of_other_dialect(start) : 0;
    const bool is_whole =
        status.msg_received == MAVLINK_FRAMING_OK || status.msg_received == MAVLINK_FRAMING_BAD_SIGNATURE;
    if (other_end > 0) {
      done = other_end;
      start = done - 1;
    } else if (status.parse_state != MAVLINK_PARSE_STATE_IDLE) {
      first_unfinished = std::min(first_unfinished, start);
    } else if (is_whole) {
      if (status.msg_received == MAVLINK_FRAMING_OK) messages.push_back(message);
      bad_signatures_ += status.msg_received == MAVLINK_FRAMING_OK ? 0 : 1;
      senders_.set(message.sysid);
      unread_bytes_ += start - done;
      done = end;
      start = end - 1;
      first_unfinished = unparsed_.size();
    }
  }
  unread_bytes_ += first_unfinished - done;
  unparsed_.erase(unparsed_.begin(), unparsed_.begin() + static_cast<std::ptrdiff_t>(first_unfinished));
  return messages;
}

}  // namespace godwit
