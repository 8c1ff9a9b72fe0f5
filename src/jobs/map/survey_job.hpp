#pragma once

#include <filesystem>

#include "logs/logged_flight.hpp"

namespace godwit {

struct SurveyOptions {
  std::vector<FlightFiles> flights;
  std::filesystem::path out;
  double least_pixel_m = 0;
};

struct SurveyedMap {
  std::filesystem::path mosaic;
  std::size_t pictures = 0;
  double pixel_m = 0;
  std::vector<std::string> warnings;
};

/// True if GDAL reads it, so that it is no log.
[[nodiscard]] bool is_raster(const std::filesystem::path& file);

/// Replays the flights, and writes the ground that they saw as a map, with a GeoTIFF beside it. Throws InputError.
SurveyedMap map_from_flights(const SurveyOptions& options, const ShowProgress& show_progress);

}  // namespace godwit
