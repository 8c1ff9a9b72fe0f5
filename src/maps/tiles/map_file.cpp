#include "maps/tiles/map_file.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <zstd.h>

#include <array>
#include <bit>
#include <cstdio>
#include <numeric>
#include <utility>

#include "files/input_error.hpp"
#include "files/input_file.hpp"

namespace godwit {
namespace {

static_assert(std::endian::native == std::endian::little, "records are read and written as they lie in memory");

using Mark = std::array<char, 8>;
constexpr Mark kMapMark{'G', 'O', 'D', 'W', 'I', 'T', 'M', 'P'};

constexpr int kCreditLayer = -2;

struct MapHeader {
  Mark mark = kMapMark;
  std::uint32_t version = kMapFileVersion;
  std::uint32_t tile_side_px = kTileSidePx;
  double lat_rad = 0;
  double lon_rad = 0;
  double pixel_m = 0;
};

struct IndexEntry {
  TileId id;
  std::uint32_t bytes = 0;
  std::uint64_t position = 0;
};

struct MapTrailer {
  std::uint64_t index_position = 0;
  std::uint64_t tiles = 0;
  Mark mark = kMapMark;
};

template <typename Record>
std::string_view bytes_of(const Record& record) {
  return {reinterpret_cast<const char*>(&record), sizeof(record)};
}

class FileTiles final : public TileSource {
 public:
  explicit FileTiles(const std::filesystem::path& path)
      : size_(InputFile(path).size()), file_(std::fopen(path.c_str(), "rbe"), std::fclose), grid_(read_grid(path)) {
    const bool is_whole = size_ >= sizeof(MapHeader) + sizeof(trailer_) && read(size_ - sizeof(trailer_), trailer_) &&
                          trailer_.mark == kMapMark && trailer_.tiles < size_ &&
                          trailer_.index_position + trailer_.tiles * sizeof(IndexEntry) + sizeof(trailer_) == size_;
    if (!is_whole) throw InputError(path, "is cut off or damaged at its end; copy it again");
  }

  [[nodiscard]] const MapGrid& grid() const override { return grid_; }
  [[nodiscard]] int damaged_tiles() const override { return damaged_; }

  // The index stays on the disk, so that a map of any size takes the same memory.
  [[nodiscard]] Tile load(const TileId& id) override {
    IndexEntry entry;
    for (std::uint64_t low = 0, high = trailer_.tiles; low < high;) {
      const std::uint64_t middle = std::midpoint(low, high);
      if (!read(trailer_.index_position + middle * sizeof(entry), entry)) return damaged();
      if (entry.id == id) return unpack(entry);
      entry.id < id ? low = middle + 1 : high = middle;
    }
    return {};
  }

  // They end the index.
  [[nodiscard]] std::vector<TileId> coarsest_tiles() override {
    constexpr int kFurthestTile = 1 << 20;
    std::vector<TileId> ids;
    IndexEntry entry;
    for (std::uint64_t left = trailer_.tiles; left > 0; --left) {
      if (!read(trailer_.index_position + (left - 1) * sizeof(entry), entry) || entry.id.layer != grid_.layers() - 1)
        break;
      if (std::abs(std::int64_t{entry.id.row}) + std::abs(std::int64_t{entry.id.column}) < kFurthestTile)
        ids.push_back(entry.id);
    }
    return ids;
  }

 private:
  // With no shared offset, so that the processes of a sweep can all read it.
  bool read(std::uint64_t position, char* bytes, std::size_t count) {
    return file_ && position <= size_ &&
           std::cmp_equal(pread(fileno(file_.get()), bytes, count, static_cast<off_t>(position)), count);
  }
  template <typename Record>
  bool read(std::uint64_t position, Record& record) {
    std::array<char, sizeof(Record)> bytes{};
    if (!read(position, bytes.data(), bytes.size())) return false;
    record = std::bit_cast<Record>(bytes);
    return true;
  }

  MapGrid read_grid(const std::filesystem::path& path) {
    MapHeader header;
    if (!read(0, header) || header.mark != kMapMark) {
      throw InputError(path, "is not a Godwit map; cut one from an orthophoto with 'godwit map'");
    }
    if (header.version > kMapFileVersion) {
      throw InputError(path, fmt::format("is a map of version {}, and this Godwit reads up to {}; upgrade Godwit",
                                         header.version, kMapFileVersion));
    }
    if (header.tile_side_px != kTileSidePx || !(std::abs(header.lat_rad) < 1.5 && std::abs(header.lon_rad) < 7 &&
                                                header.pixel_m > 0.01 && header.pixel_m < 1000)) {
      throw InputError(path, "has a damaged header; copy it again");
    }
    return {{header.lat_rad, header.lon_rad}, header.pixel_m};
  }

  Tile unpack(const IndexEntry& entry) {
    Tile tile(tile_bytes(entry.id.layer));
    if (entry.bytes > ZSTD_compressBound(tile.size())) return damaged();
    std::vector<char> packed(entry.bytes);
    if (!read(entry.position, packed.data(), packed.size()) ||
        ZSTD_decompress(tile.data(), tile.size(), packed.data(), packed.size()) != tile.size()) {
      return damaged();
    }
    std::partial_sum(tile.begin(), tile.end(), tile.begin());
    return tile;
  }

  Tile damaged() {
    ++damaged_;
    return {};
  }

  std::uint64_t size_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  MapGrid grid_;
  MapTrailer trailer_;
  int damaged_ = 0;
};

}  // namespace

bool is_map_file(const std::filesystem::path& path) {
  return InputFile(path).peek(kMapMark.size()).starts_with(bytes_of(kMapMark));
}

std::unique_ptr<TileSource> map_file_tiles(const std::filesystem::path& path) {
  return std::make_unique<FileTiles>(path);
}

std::shared_ptr<const Map> open_map_file(const std::filesystem::path& path) {
  return std::make_shared<TiledMap>(map_file_tiles(path));
}

std::size_t write_map_file(WholeFile& file, TileSource& source, const std::set<TileId>& tiles,
                           const std::function<void(double)>& show_progress) {
  const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> packer(ZSTD_createCCtx(), ZSTD_freeCCtx);
  if (!packer) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(packer.get(), ZSTD_c_checksumFlag, 1);

  const MapGrid& grid = source.grid();
  file.write(bytes_of(
      MapHeader{.lat_rad = grid.origin().lat_rad, .lon_rad = grid.origin().lon_rad, .pixel_m = grid.pixel_m()}));
  std::uint64_t position = sizeof(MapHeader);
  std::vector<IndexEntry> index;
  if (const std::string credit = source.credit(); !credit.empty()) {
    file.write(credit);
    index.push_back({{kCreditLayer}, static_cast<std::uint32_t>(credit.size()), position});
    position += credit.size();
  }
  std::string packed(ZSTD_compressBound(tile_bytes(kElevationLayer)), 0);
  std::size_t done = 0;
  std::size_t of_imagery = 0;
  for (const TileId& id : tiles) {
    show_progress(static_cast<double>(done++) / static_cast<double>(tiles.size()));
    Tile tile = source.load(id);
    if (tile.empty()) continue;
    std::adjacent_difference(tile.begin(), tile.end(), tile.begin());
    const std::size_t bytes = ZSTD_compress2(packer.get(), packed.data(), packed.size(), tile.data(), tile.size());
    if (ZSTD_isError(bytes) != 0) throw std::runtime_error(ZSTD_getErrorName(bytes));
    file.write({packed.data(), bytes});
    index.push_back({id, static_cast<std::uint32_t>(bytes), position});
    position += bytes;
    of_imagery += id.layer == kElevationLayer ? 0 : 1;
  }
  if (of_imagery == 0) return 0;
  for (const IndexEntry& entry : index) file.write(bytes_of(entry));
  file.write(bytes_of(MapTrailer{position, index.size()}));
  return of_imagery;
}

}  // namespace godwit
