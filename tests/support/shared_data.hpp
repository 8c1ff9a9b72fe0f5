#pragma once

#include <filesystem>
#include <string_view>

namespace godwit::test {

/// Outside data lies in a folder beside the checkout. A test that finds it missing skips and says so.
inline std::filesystem::path shared_path(std::string_view relative) {
  return std::filesystem::path(GODWIT_SOURCE_DIR).parent_path() / "shared" / relative;
}

}  // namespace godwit::test
