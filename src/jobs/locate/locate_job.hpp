#pragma once

#include <filesystem>
#include <optional>

#include "matching/locate.hpp"

namespace godwit {

struct LocateOptions {
  std::filesystem::path photo;
  std::filesystem::path map;
  std::filesystem::path dem;
  std::filesystem::path camera;  // empty takes a pinhole with `focal_px`
  std::filesystem::path out;
  RoughPlace rough;
  std::optional<double> focal_px;
};

/// Writes location.json, and overlay.png if the photograph was placed. Throws InputError.
std::optional<Placement> locate(const LocateOptions& options);

}  // namespace godwit
