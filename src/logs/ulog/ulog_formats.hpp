#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "logs/binary/records.hpp"

namespace godwit {

struct UlogLayout {
  RecordFormat format;
  std::size_t full_bytes = 0;
  std::size_t shortest_bytes = 0;  ///< The logger may leave out the padding at the end.
};

/// The layouts that a ULog defines, such as "airspeed:uint64_t timestamp;float[3] values;". One may nest another.
class UlogFormats {
 public:
  void define(std::string_view definition);
  /// Null if the layout is undefined, malformed, too large or nested too deeply. Stays valid as long as this object.
  [[nodiscard]] const UlogLayout* find(std::string_view name) { return resolve(name, 0); }

 private:
  struct Entry {
    std::string fields;
    bool is_tried = false;
    std::optional<UlogLayout> layout;
  };
  const UlogLayout* resolve(std::string_view name, int depth);
  std::optional<RecordField> parse_type(std::string_view type, int depth);

  std::map<std::string, Entry, std::less<>> entries_;
  std::size_t defined_bytes_ = 0;
};

}  // namespace godwit
