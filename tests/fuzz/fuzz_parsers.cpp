#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "fuzz/feed_parsers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const only = std::getenv("GODWIT_FUZZED");
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (size > 0 && (only == nullptr || godwit::test::fuzzed_file_of(bytes).parser == only)) {
    godwit::test::feed_parsers(bytes);
  }
  return 0;
}
