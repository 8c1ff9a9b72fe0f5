#include "mavlink/transport/signing_key.hpp"

#include <algorithm>
#include <charconv>

#include "files/input_error.hpp"
#include "files/input_file.hpp"

namespace godwit {

SigningKey read_signing_key(const std::filesystem::path& file) {
  InputFile input(file);
  std::string_view text = input.peek(256);
  text = text.substr(0, text.find_first_of(" \r\n"));  // sha256sum adds a name
  SigningKey key{};
  bool is_good = text.size() == 2 * key.size();
  for (std::size_t i = 0; is_good && i < key.size(); ++i) {
    const char* digits = text.data() + 2 * i;
    is_good = std::from_chars(digits, digits + 2, key[i], 16).ptr == digits + 2;
  }
  if (!is_good) throw InputError(file, 1, "is not a signing key; write the key as 64 hexadecimal digits");
  if (key == SigningKey{}) throw InputError(file, 1, "is all zeros, which turns signing off; give the autopilot's key");
  return key;
}

}  // namespace godwit
