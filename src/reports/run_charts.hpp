#pragma once

#include <optional>
#include <string>

#include "reports/album/run_album.hpp"

namespace godwit {

/// What assets/run.js draws, with time counted from `start`. `album` may be null.
[[nodiscard]] std::string run_charts_json(const RunRecord& record, Time start, const RunAlbum* album,
                                          const std::optional<Backdrop>& backdrop);

}  // namespace godwit
