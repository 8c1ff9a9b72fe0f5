#include "maps/rasters/raster_archive.hpp"

#include <cpl_string.h>
#include <cpl_vsi.h>
#include <fmt/format.h>
#include <gdal.h>

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "files/input_error.hpp"
#include "files/input_file.hpp"
#include "files/partial.hpp"
#include "files/text.hpp"
#include "maps/rasters/gdal_file.hpp"

namespace godwit {
namespace {

std::shared_ptr<void> open_by_gdal_name(const std::string& name) {
  GDALDatasetH dataset = GDALOpen(name.c_str(), GA_ReadOnly);
  return dataset == nullptr ? nullptr : std::shared_ptr<void>(dataset, GDALClose);
}

/// The part of the path that is a file on the disk. Empty if none is.
std::filesystem::path file_on_disk(std::filesystem::path path) {
  std::error_code unreadable;
  for (; path.has_relative_path(); path = path.parent_path()) {
    if (is_regular_file(path, unreadable)) return path;
  }
  return {};
}

/// GDAL's name for the root of a zip or tar file. Empty for any other.
std::string archive_root(const std::filesystem::path& file) {
  const std::string name = lower_case(file.filename().string());
  const bool is_tar = name.ends_with(".tar") || name.ends_with(".tar.gz") || name.ends_with(".tgz");
  if (!is_tar && !InputFile(file).peek(4).starts_with("PK\x03\x04")) return "";
  return fmt::format("/vsi{}/{{{}}}", is_tar ? "tar" : "zip", absolute(file).string());
}

/// Links to a file and its sidecars under a plain name, for as long as it lives. GDAL pastes a TIFF's name into XML
/// when it shrinks large JPEG tiles, and an archive's between braces, and escapes neither.
class PlainName {
 public:
  explicit PlainName(const std::filesystem::path& file) : path_(absolute(file)) {
    if (path_.string().find_first_of("<&{}") == std::string::npos) return;
    const std::string head(InputFile(file).peek(2).substr(0, 2));
    if (head != "II" && head != "MM" && archive_root(file).empty()) return;
    const std::filesystem::path folder =
        folder_.emplace(std::filesystem::temp_directory_path() / "godwit", Partial::Kind::kFolder).path();
    permissions(folder, std::filesystem::perms::owner_all);
    const std::string stem = path_.stem().string();
    const auto link_to = [&](const std::filesystem::path& target) {
      std::filesystem::path link = folder / ("raster" + target.filename().string().substr(stem.size()));
      std::error_code is_there_already;
      create_symlink(target, link, is_there_already);
      return link;
    };
    std::error_code unreadable;
    for (const auto& entry : std::filesystem::directory_iterator(path_.parent_path(), unreadable)) {
      if (entry.path().filename().string().starts_with(stem + ".")) link_to(entry.path());
    }
    path_ = link_to(path_);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  std::optional<Partial> folder_;
};

std::shared_ptr<void> only_raster_in(const std::filesystem::path& file, const std::string& root) {
  const CPLStringList members(VSIReadDirRecursive(root.c_str()));
  std::vector<std::string> names;
  for (int i = 0; i < members.size(); ++i) {
    const std::filesystem::path member = members[i];
    const std::string extension = lower_case(member.extension().string());
    if (member.filename().string().starts_with('.') || extension == ".ovr" || extension == ".msk") continue;
    // A preview does not say where it lies.
    const std::shared_ptr<void> dataset = open_by_gdal_name(root + "/" + member.string());
    std::array<double, 6> to_map{};
    if (dataset && GDALGetGeoTransform(dataset.get(), to_map.data()) == CE_None) names.push_back(member.string());
  }
  if (names.size() == 1) return open_by_gdal_name(root + "/" + names.front());
  if (names.empty()) throw InputError(file, "holds no georeferenced raster, or is damaged; unpack it to see");
  std::ranges::sort(names);
  throw InputError(file, fmt::format("holds {} rasters; name one, as in {}, or join them with gdalbuildvrt",
                                     names.size(), (file / names.front()).string()));
}

void add_files_of(GDALDatasetH dataset, std::set<std::filesystem::path>& files) {
  const CPLStringList names(dataset == nullptr ? nullptr : GDALGetFileList(dataset));
  for (int i = 0; i < names.size(); ++i) {
    std::error_code is_virtual;
    const std::filesystem::path file = std::filesystem::canonical(names[i], is_virtual);
    if (is_regular_file(file, is_virtual) && files.insert(file).second &&
        lower_case(file.extension().string()) == ".vrt")
      add_files_of(open_by_gdal_name(file).get(), files);
  }
}

}  // namespace

bool is_url(const std::filesystem::path& name) {
  return name.native().starts_with("http://") || name.native().starts_with("https://");
}

std::vector<std::filesystem::path> files_of_raster(const std::filesystem::path& file) {
  if (file.empty() || is_url(file)) return {};
  const QuietGdal quiet;
  const std::shared_ptr<void> dataset = open_raster_dataset(file);
  std::set<std::filesystem::path> files{canonical(is_directory(file) ? file : file_on_disk(file))};
  add_files_of(dataset.get(), files);
  return {files.begin(), files.end()};
}

bool is_inside_archive(const std::filesystem::path& file) {
  const std::filesystem::path on_disk = file_on_disk(file);
  return !on_disk.empty() && on_disk != file && !archive_root(on_disk).empty();
}

std::shared_ptr<void> open_raster_dataset(const std::filesystem::path& file) {
  GDALAllRegister();
  if (is_url(file)) {
    std::shared_ptr<void> dataset = open_by_gdal_name("/vsicurl/" + file.string());
    if (!dataset) throw InputError(file, "gives no raster; check the address and the network");
    return dataset;
  }
  if (std::error_code unreadable; is_directory(file, unreadable)) return open_by_gdal_name(absolute(file).string());
  const std::filesystem::path on_disk = file_on_disk(file);
  const bool is_member = is_inside_archive(file);
  if (!is_member && (on_disk.empty() || on_disk != file)) throw InputError(file, "is not a file; check the path");
  const auto name = std::make_shared<PlainName>(on_disk);
  const std::string root = archive_root(name->path());
  // Some formats are archives themselves, so the file is tried first as it is.
  std::shared_ptr<void> dataset =
      open_by_gdal_name(is_member ? root + "/" + file.lexically_relative(on_disk).string() : name->path().string());
  if (!dataset && !is_member && !root.empty()) dataset = only_raster_in(file, root);
  if (!dataset && !is_member && InputFile(file).peek(2).starts_with("\x1F\x8B"))
    dataset = open_by_gdal_name("/vsigzip/" + name->path().string());
  return {std::make_shared<std::pair<std::shared_ptr<PlainName>, std::shared_ptr<void>>>(name, dataset), dataset.get()};
}

}  // namespace godwit
