#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "files/partial.hpp"
#include "maps/tiles/corridor.hpp"

namespace godwit {

/// The free imagery and elevations that cover all land, for some ground. What is fetched is kept in the user's cache.
class FreeData {
 public:
  /// `mirror` replaces the scheme and host of each address, unless it is empty. Throws InputError for a mirror that is
  /// no URL, and std::runtime_error if a server cannot be reached.
  FreeData(const Coverage& coverage, const std::string& mirror, bool wants_elevations,
           const std::function<void(double)>& show_progress);

  /// Rasters that last as long as this does. Empty if there is nothing, as over the sea.
  [[nodiscard]] const std::filesystem::path& imagery() const { return imagery_; }
  [[nodiscard]] const std::filesystem::path& elevations() const { return elevations_; }
  [[nodiscard]] const std::string& credit() const { return credit_; }

 private:
  Partial scratch_;
  std::filesystem::path imagery_;
  std::filesystem::path elevations_;
  std::string credit_;
};

}  // namespace godwit
