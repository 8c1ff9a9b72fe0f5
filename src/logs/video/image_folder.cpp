#include <fmt/format.h>

#include <algorithm>

#include "files/text.hpp"
#include "logs/stamp_queue.hpp"
#include "logs/tables/columns.hpp"
#include "logs/video/decode_pool.hpp"
#include "logs/video/frames.hpp"
#include "logs/video/image_file.hpp"
#include "logs/video/video_parts.hpp"

namespace godwit {
namespace {

namespace fs = std::filesystem;

struct ListedImage {
  Time time{};
  fs::path file;
  Time arrival = Time::min();
};

/// Gives each image in turn, and then nothing.
using ImageList = std::function<std::optional<ListedImage>()>;

class ImageTable {
 public:
  ImageTable(const fs::path& file, Notes& notes)
      : notes_(notes),
        table_(file, {"timestamp", "t_s", "time_s"}, notes),
        stamps_(table_),
        arrivals_(table_),
        name_column_(table_.require(table_.find("file") && !table_.find("filename") ? "file" : "filename")),
        folder_(fs::is_directory(file.parent_path() / "data") ? file.parent_path() / "data" : file.parent_path()) {}

  std::optional<ListedImage> next() {
    while (!has_ended_ && !queue_.is_settled()) read_row();
    return queue_.empty() ? std::nullopt : std::optional(queue_.pop());
  }

 private:
  void read_row() {
    has_ended_ = !table_.next_row();
    if (has_ended_) {
      stamps_.check_rounding(table_);
      if (!queue_.close()) notes_.skip(Sensor::kCamera, table_.place(), kOutOfOrder);
      return;
    }
    if (StampColumn::is_missing(table_)) return notes_.skip(Sensor::kCamera, table_.place(), "with no time");
    const Time time = stamps_.read(table_);
    std::string name(table_.text(name_column_));
    std::ranges::replace(name, '\\', '/');
    const ListedImage image{time, folder_ / name, arrivals_.read_or(table_, Time::min())};
    if (!queue_.push(time, image)) notes_.skip(Sensor::kCamera, table_.place(), kOutOfOrder);
  }

  Notes& notes_;
  CsvReader table_;
  StampColumn stamps_;
  ArrivalColumn arrivals_;
  std::size_t name_column_;
  fs::path folder_;
  StampQueue<ListedImage> queue_;
  bool has_ended_ = false;
};

// The number that ends a name such as "cam0_1403715273.262.png".
std::string number_in_name(const fs::path& file) {
  const std::string stem = file.stem().string();
  std::string number = stem.substr(stem.find_last_not_of("0123456789.") + 1);
  return number.erase(0, number.find_first_not_of('.'));
}

// Whole numbers are in the one unit that puts frames 5 ms to 5 s apart.
int exponent_of_names(const fs::path& folder, const std::vector<ListedImage>& unscaled) {
  std::vector<Time::rep> steps;
  for (std::size_t i = 1; i < unscaled.size(); ++i) steps.push_back((unscaled[i].time - unscaled[i - 1].time).count());
  if (steps.empty()) return 0;
  std::ranges::sort(steps);
  const Time::rep step = steps[steps.size() / 2];
  const Time::rep first = unscaled.front().time.count();
  if (step < 5 && (first < 1'000'000'000 || first > 4'000'000'000)) {
    throw InputError(folder,
                     "the file names count the frames and give no times; add a data.csv with the columns "
                     "'timestamp [ns]' and 'filename'");
  }
  return step >= 5'000'000 ? 0 : step >= 5'000 ? 3 : step >= 5 ? 6 : 9;
}

std::vector<ListedImage> images_by_name(const fs::path& folder) {
  std::vector<ListedImage> images;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const bool is_hidden = entry.path().filename().string().starts_with('.');
    if (!is_hidden && has_image_extension(entry.path())) images.push_back({{}, entry.path()});
  }
  if (images.empty())
    throw InputError(folder, "holds no images, no video and no data.csv; name the folder of the frames");
  const auto stamp_all = [&](int exponent) {
    for (ListedImage& image : images) {
      image.time = Time(parse_scaled(number_in_name(image.file), exponent).value_or(-1));
      if (!TimeSpan{{}, kLatestStamp}.contains(image.time)) {
        throw InputError(image.file, "its name does not end in a time; rename it, or list the frames in a data.csv");
      }
    }
    std::ranges::sort(images, {}, [](const ListedImage& image) { return std::tie(image.time, image.file); });
  };
  const auto has_point = [](const ListedImage& image) {
    return number_in_name(image.file).find('.') != std::string::npos;
  };
  if (std::ranges::any_of(images, has_point)) {
    stamp_all(9);
  } else {
    stamp_all(0);
    stamp_all(exponent_of_names(folder, images));
  }
  return images;
}

class ImageFolder : public Footage {
 public:
  explicit ImageFolder(const fs::path& path) : origin_(path) {
    if (!fs::is_directory(path)) return;
    const fs::path whole = fs::absolute(path / "").lexically_normal().parent_path();
    const fs::path beside = whole.filename() == "data" ? whole.parent_path() : path;
    for (const fs::path& table : {path / "data.csv", path / "frames.csv", path / "times.csv", beside / "data.csv"}) {
      if (!fs::exists(table)) continue;
      origin_ = table;
      return;
    }
    // A recording's stamps are in its table, and need not be those in the names.
    if (fs::is_directory(path / "data")) throw InputError(path / "data.csv", "no such file; restore it");
    named_ = images_by_name(path);
  }

  [[nodiscard]] std::string origin() const override {
    if (!named_.empty()) return origin_.string();
    Notes told_when_read;
    CsvReader table(origin_, {"timestamp", "t_s", "time_s"}, told_when_read);
    return table.next_row() ? table.place() : origin_.string();
  }
  [[nodiscard]] bool has_own_clock() const override { return false; }

  void for_each_stamp(const std::function<void(Time)>& visit) const override {
    Notes told_when_read;
    const ImageList next = list(told_when_read);
    while (const std::optional<ListedImage> image = next()) visit(image->time);
  }

  [[nodiscard]] std::unique_ptr<FrameStream> read(Notes& notes) const override {
    const auto coded_frames = [this](Notes& listed) -> CodedFrames {
      return [next = list(listed)]() -> std::optional<CodedFrame> {
        const std::optional<ListedImage> image = next();
        if (!image) return std::nullopt;
        return CodedFrame{image->time, image->arrival, image->file};
      };
    };
    return decode_in_parallel(coded_frames, notes);
  }

 private:
  [[nodiscard]] ImageList list(Notes& notes) const {
    if (named_.empty()) return [table = std::make_shared<ImageTable>(origin_, notes)] { return table->next(); };
    return [this, &notes, i = std::size_t{0}]() mutable -> std::optional<ListedImage> {
      for (; i > 0 && i < named_.size() && named_[i].time == named_[i - 1].time; ++i) {
        notes.skip(Sensor::kCamera, named_[i].file.string(), kOutOfOrder);
      }
      return i < named_.size() ? std::optional(named_[i++]) : std::nullopt;
    };
  }

  fs::path origin_;
  std::vector<ListedImage> named_;  // empty if a table lists the images
};

}  // namespace

std::unique_ptr<Footage> open_image_folder(const std::filesystem::path& path) {
  try {
    return std::make_unique<ImageFolder>(path);
  } catch (const fs::filesystem_error& fault) {
    throw InputError(path, fmt::format("cannot be read: {}", fault.code().message()));
  }
}

std::unique_ptr<Footage> open_footage(const std::filesystem::path& path, const VideoTiming& timing) {
  std::error_code unreadable;
  const bool is_list =
      is_directory(path, unreadable) ? !is_folder_of_video(path) : lower_case(path.extension().string()) == ".csv";
  if (!is_list) return open_video(path, timing);
  if (timing.rate_hz || !timing.stamps.empty()) {
    throw InputError(path, "is no video, so --stamps and --frame-rate do not apply; give the times in a data.csv");
  }
  return open_image_folder(path);
}

Frame first_frame_of(const std::filesystem::path& path) {
  Notes skipped;
  Frame frame;
  if (!open_footage(path, {.may_lack_rate = true})->read(skipped)->read(frame))
    throw InputError(path, "no frame can be read; restore the images");
  return frame;
}

}  // namespace godwit
