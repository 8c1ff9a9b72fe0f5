#pragma once

#include <filesystem>
#include <memory>
#include <vector>

namespace godwit {

[[nodiscard]] bool is_url(const std::filesystem::path& name);

/// The GDALDatasetH of a raster that may be a URL, a folder, or packed with zip, tar or gzip.
/// Where an archive holds several, the path
/// goes on inside it: "tiles.zip/north.tif". Null if GDAL cannot read it. Throws InputError.
[[nodiscard]] std::shared_ptr<void> open_raster_dataset(const std::filesystem::path& file);

/// Every file on the disk that reading it reads: its archive, its sidecars and the sources of a VRT.
/// Of anything but a raster, that is the file alone.
[[nodiscard]] std::vector<std::filesystem::path> files_of_raster(const std::filesystem::path& file);

/// True if the path leads into an archive, and so names no file on the disk.
[[nodiscard]] bool is_inside_archive(const std::filesystem::path& file);

}  // namespace godwit
