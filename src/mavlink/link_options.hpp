#pragma once

#include <cstdint>
#include <optional>

#include "mavlink/position_report.hpp"
#include "mavlink/transport/link_address.hpp"
#include "mavlink/transport/signing_key.hpp"

namespace godwit {

struct LinkOptions {
  LinkAddress address;
  std::uint8_t system_id = 1;  ///< The autopilot's, which a computer on board shares.
  std::optional<SigningKey> key;
  std::optional<PositionMessage> position_message;  ///< Empty sends no position.
};

}  // namespace godwit
