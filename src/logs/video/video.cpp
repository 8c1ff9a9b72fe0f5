#include <fmt/core.h>

#include <algorithm>

#include "files/input_file.hpp"
#include "logs/stamp_queue.hpp"
#include "logs/tables/columns.hpp"
#include "logs/video/libav.hpp"

namespace godwit {
namespace {

/// The packets of a file's main video stream.
class Demuxer {
 public:
  explicit Demuxer(const std::filesystem::path& file) {
    if (InputFile(file).size() == 0) throw InputError(file, "is empty; copy the video again");
    libav::silence();
    // Playlists and protocols could lead to other files, or onto the network.
    AVDictionary* options = nullptr;
    av_dict_set(&options, "protocol_whitelist", "file", 0);
    av_dict_set(&options, "format_whitelist", "mov,matroska,avi,mpegts,mpeg,flv,asf,ogg,nut,yuv4mpegpipe", 0);
    AVFormatContext* opened = nullptr;
    int status = avformat_open_input(&opened, ("file:" + file.string()).c_str(), nullptr, &options);
    av_dict_free(&options);
    container_.reset(opened);
    if (status >= 0) {
      for (unsigned i = 0; i < opened->nb_streams; ++i) {
        libav::check_image_size(file, opened->streams[i]->codecpar->width, opened->streams[i]->codecpar->height);
      }
      opened->flags |= AVFMT_FLAG_GENPTS;
      status = avformat_find_stream_info(opened, nullptr);
    }
    if (status >= 0) status = av_find_best_stream(opened, AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0);
    if (status < 0) {
      throw InputError(file, fmt::format("is not a video, or was not closed ({}); give an MP4, MOV, MKV, AVI or TS "
                                         "file, or a folder of images",
                                         libav::error_text(status)));
    }
    stream_ = opened->streams[status];
  }

  /// Null at the end.
  const AVPacket* next() {
    do {
      av_packet_unref(packet_.get());
      if (av_read_frame(container_.get(), packet_.get()) < 0) return nullptr;
    } while (packet_->stream_index != stream_->index);
    return packet_.get();
  }

  [[nodiscard]] const AVStream& stream() const { return *stream_; }

 private:
  libav::Owned<AVFormatContext> container_;
  libav::Owned<AVPacket> packet_ = libav::own(av_packet_alloc());
  const AVStream* stream_ = nullptr;
};

/// Each frame's tick in the container, rising, and its stamp.
struct VideoIndex {
  std::vector<std::int64_t> ticks;
  std::vector<Time> stamps;
};

class VideoStream : public FrameStream {
 public:
  VideoStream(const std::filesystem::path& file, const VideoIndex& index, Notes& notes)
      : file_(file),
        index_(index),
        notes_(notes),
        demuxer_(file),
        decoder_(libav::open_decoder(demuxer_.stream().codecpar->codec_id, demuxer_.stream().codecpar)) {
    if (!decoder_) throw InputError(file, "has a codec that this build of FFmpeg cannot decode; convert it to H.264");
  }

  bool read(Frame& frame) override {
    while (decode_picture()) {
      libav::check_image_size(file_, picture_->width, picture_->height);
      const auto found = std::ranges::lower_bound(index_.ticks, picture_->best_effort_timestamp);
      const std::size_t number = found - index_.ticks.begin();
      if (number < next_number_ || found == index_.ticks.end() || !converter_.convert(*picture_, frame)) continue;
      skip_until(number);
      frame.time = index_.stamps[next_number_++];
      return true;
    }
    skip_until(index_.ticks.size());
    return false;
  }

 private:
  bool decode_picture() {
    // A packet that fails leaves a gap among the frames, which read() counts.
    while (avcodec_receive_frame(decoder_.get(), picture_.get()) < 0) {
      if (is_drained_) return false;
      const AVPacket* packet = demuxer_.next();
      is_drained_ = packet == nullptr;
      avcodec_send_packet(decoder_.get(), packet);
    }
    return true;
  }

  void skip_until(std::size_t number) {
    while (next_number_ < number) {
      notes_.skip(Sensor::kCamera, fmt::format("{}: frame {}", file_.string(), ++next_number_), "that is unreadable");
    }
  }

  std::filesystem::path file_;
  const VideoIndex& index_;
  Notes& notes_;
  Demuxer demuxer_;
  libav::Owned<AVCodecContext> decoder_;
  libav::Owned<AVFrame> picture_ = libav::own(av_frame_alloc());
  libav::GreyConverter converter_;
  std::size_t next_number_ = 0;
  bool is_drained_ = false;
};

class Video : public Footage {
 public:
  explicit Video(const std::filesystem::path& file) : file_(file), origin_(file) {
    Demuxer demuxer(file);
    std::vector<std::int64_t>& ticks = index_.ticks;
    while (const AVPacket* packet = demuxer.next()) {
      const std::int64_t tick = packet->pts != AV_NOPTS_VALUE ? packet->pts : packet->dts;
      if (std::abs(static_cast<double>(tick)) < 4e18 && (packet->flags & AV_PKT_FLAG_DISCARD) == 0)
        ticks.push_back(tick);
    }
    std::ranges::sort(ticks);
    ticks.erase(std::unique(ticks.begin(), ticks.end()), ticks.end());
    if (ticks.empty()) throw InputError(file, "holds no frames with times; copy the video again");

    const std::filesystem::path table = std::filesystem::path(file).replace_extension(".csv");
    std::error_code unreadable;
    if (std::filesystem::exists(table, unreadable)) {
      origin_ = table;
      stamp_from_table();
      return;
    }
    for (const std::int64_t tick : ticks) {
      index_.stamps.emplace_back(av_rescale_q(tick - ticks.front(), demuxer.stream().time_base, {1, 1'000'000'000}));
      if (!TimeSpan{{}, kLatestStamp}.contains(index_.stamps.back()))
        throw InputError(file, "has impossible times; copy it again");
    }
  }

  [[nodiscard]] std::string origin() const override { return origin_.string(); }
  [[nodiscard]] bool has_own_clock() const override { return origin_ == file_; }
  void for_each_stamp(const std::function<void(Time)>& visit) const override {
    std::ranges::for_each(index_.stamps, visit);
  }
  [[nodiscard]] std::unique_ptr<FrameStream> read(Notes& notes) const override {
    return std::make_unique<VideoStream>(file_, index_, notes);
  }

 private:
  void stamp_from_table() {
    Notes cut_off;  // which the count of rows then shows
    CsvReader table(origin_, {"timestamp", "t_s", "time_s"}, cut_off);
    StampColumn column(table);
    while (table.next_row()) {
      const Time time = column.read(table);
      if (!index_.stamps.empty() && time <= index_.stamps.back()) {
        throw table.error("the stamp is no later than the one before; give each frame's own, with every digit");
      }
      index_.stamps.push_back(time);
    }
    if (index_.stamps.size() != index_.ticks.size()) {
      throw InputError(origin_, fmt::format("has {} stamps for the video's {} frames; give one a frame, or move the "
                                            "file away to use the video's own times",
                                            index_.stamps.size(), index_.ticks.size()));
    }
  }

  std::filesystem::path file_;
  std::filesystem::path origin_;
  VideoIndex index_;
};

}  // namespace

std::unique_ptr<Footage> open_video(const std::filesystem::path& file) { return std::make_unique<Video>(file); }

}  // namespace godwit
