#include "files/digest.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include "files/input_file.hpp"

namespace godwit {

std::string digest_of_text(std::string_view text) {
  return fmt::format("{:016x}", XXH3_64bits(text.data(), text.size()));
}

std::string digest_of_file(const std::filesystem::path& path) {
  InputFile file(path);
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(), XXH3_freeState);
  if (!state) throw std::bad_alloc();
  XXH3_64bits_reset(state.get());
  for (std::string_view bytes; !(bytes = file.peek(1)).empty(); file.skip(bytes.size()))
    XXH3_64bits_update(state.get(), bytes.data(), bytes.size());
  return fmt::format("{:016x}", XXH3_64bits_digest(state.get()));
}

}  // namespace godwit
