#include <cstddef>
#include <cstdint>

#include "fuzz/feed_parsers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  godwit::test::feed_parsers({reinterpret_cast<const char*>(data), size});
  return 0;
}
