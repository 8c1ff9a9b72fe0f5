#pragma once

#include <cstdint>
#include <optional>

#include "mavlink/transport/link_address.hpp"
#include "mavlink/transport/signing_key.hpp"

namespace godwit {

struct LinkOptions {
  LinkAddress address;
  std::uint8_t system_id = 1;  ///< The autopilot's, which a computer on board shares.
  std::optional<SigningKey> key;
  bool feeds_autopilot = false;  ///< Then nothing is read that may derive from what was sent.
  int rc_channel = 0;            ///< Of the pilot's switch, from 1. Zero if there is none.
};

}  // namespace godwit
