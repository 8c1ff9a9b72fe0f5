#include "jobs/live/recording/recorder.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <utility>

#include "core/geometry/so3.hpp"
#include "files/text.hpp"
#include "mavlink/host_clock.hpp"

namespace godwit {
namespace {

// Frames give way first. As much again may be held by the batch that is being written.
constexpr std::size_t kFrameBacklogBytes = 64 << 20;
constexpr std::size_t kSampleBacklogBytes = 96 << 20;

std::string estimate_row(const Estimate& estimate) {
  const Geodetic& at = estimate.position;
  const Eigen::Vector3d& velocity_n = estimate.velocity_n;
  const EulerAngles angles = to_euler(estimate.R_n_b);
  const std::int64_t time_us = estimate.time / std::chrono::microseconds(1);
  return fmt::format(
      "{}.{:06},{:.9f},{:.9f},{:.3f},{:.3f},{:.3f},{:.3f},{:.3f},{:.3f},{:.3f},{},{}\n", time_us / 1'000'000,
      time_us % 1'000'000, degrees(at.lat_rad), degrees(wrap_angle(at.lon_rad)), at.alt_m, velocity_n.x(),
      velocity_n.y(), velocity_n.z(), degrees(angles.roll_rad), degrees(angles.pitch_rad), degrees(angles.yaw_rad),
      estimate.radius95_m ? fmt::format("{:.2f}", *estimate.radius95_m) : "", to_string(estimate.aiding));
}

}  // namespace

FlightRecorder::FlightRecorder(Shelf shelf, const Config& config)
    : shelf_(std::move(shelf)),
      writer_(folder(), config, RecordingWriter::Mode::kInFlight),
      estimates_(folder() / "live.csv"),
      places_(folder() / "autopilot.csv"),
      messages_(folder() / "messages.csv") {
  shelf_.mark_as_prunable();
  places_.write("t_s,lat_deg,lon_deg\n");
  messages_.write("t_s,to,text\n");
  estimates_.write("t_s,lat_deg,lon_deg,alt_m,vn_mps,ve_mps,vd_mps,roll_deg,pitch_deg,yaw_deg,radius95_m,aiding\n");
  sync_folder(folder());
  sync_folder(folder() / "..");
  thread_ = std::jthread([this](const std::stop_token& stop) { write_until(stop); });
}

void FlightRecorder::add(const Instant& instant) {
  queue(sizeof instant, kSampleBacklogBytes, [this, instant] {
    if (instant.mag) writer_.push(*instant.mag);
    if (instant.baro) writer_.push(*instant.baro);
    if (instant.airspeed) writer_.push(*instant.airspeed);
    if (instant.gnss) writer_.push(*instant.gnss, instant.imu.time);
    writer_.push(instant.imu);
  });
}

void FlightRecorder::add(Frame frame) {
  if (!frame.jpeg.empty()) frame.pixels = std::vector<std::uint8_t>();
  const std::size_t bytes = frame.pixels.size() + frame.jpeg.size();
  queue(bytes, kFrameBacklogBytes, [this, kept = std::move(frame)] {
    kept.jpeg.empty() ? writer_.push(kept.sample(), kept.arrival)
                      : writer_.push_file(kept.time, "jpg", kept.jpeg, kept.arrival);
  });
}

void FlightRecorder::add(const Estimate& estimate) {
  queue(sizeof estimate, kSampleBacklogBytes, [this, estimate] { estimates_.write(estimate_row(estimate)); });
}

void FlightRecorder::add(Time time, const Geodetic& position) {
  queue(sizeof position, kSampleBacklogBytes, [this, time, position] {
    places_.write(
        fmt::format("{:.3f},{:.7f},{:.7f}\n", to_seconds(time), degrees(position.lat_rad), degrees(position.lon_rad)));
  });
}

void FlightRecorder::add(Time time, std::string_view to, const std::string& text) {
  std::string row = fmt::format("{:.3f},{},\"", to_seconds(time), to);
  for (const char letter : printable(text)) row.append(letter == '"' ? 2 : 1, letter == '\n' ? ' ' : letter);
  queue(row.size(), kSampleBacklogBytes, [this, row] { messages_.write(row + "\"\n"); });
}

void FlightRecorder::add(const Resumption& resumption, const std::filesystem::path& trail) {
  queue(sizeof resumption, kSampleBacklogBytes, [this, resumption, trail] {
    writer_.set(resumption);
    if (!trail.empty()) copy_file(trail, folder() / "trail.map");
  });
}

void FlightRecorder::queue(std::size_t bytes, std::size_t limit_bytes, std::function<void()> job) {
  const std::lock_guard lock(mutex_);
  if (!failure_.empty() || queued_bytes_ + bytes > limit_bytes) {
    ++left_out_;
    return;
  }
  queued_bytes_ += bytes;
  jobs_.push_back(std::move(job));
}

void FlightRecorder::write_until(const std::stop_token& stop) {
  // Compressing frames must not take the processor from navigation.
  setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, 0) + 5);
  Ticker syncs(std::chrono::seconds(1));
  try {
    for (bool is_last = false; !is_last;) {
      std::unique_lock lock(mutex_);
      stopping_.wait_for(lock, stop, std::chrono::milliseconds(100), [] { return false; });
      is_last = stop.stop_requested();
      const std::vector<std::function<void()>> jobs = std::exchange(jobs_, {});
      queued_bytes_ = 0;
      lock.unlock();
      for (const std::function<void()>& job : jobs) job();
      if (!is_last && !syncs.is_due(host_now())) continue;
      writer_.sync();
      for (GrowingFile* file : {&estimates_, &places_, &messages_}) file->sync();
      if (!shelf_.make_room(writer_.bytes() + 1))
        throw std::runtime_error("there is no more room, and no older flight to remove");
    }
  } catch (const std::exception& fault) {
    const std::lock_guard lock(mutex_);
    failure_ = fault.what();
    left_out_ += std::exchange(jobs_, {}).size();
  }
}

std::uint64_t FlightRecorder::left_out() const {
  const std::lock_guard lock(mutex_);
  return left_out_;
}

bool FlightRecorder::is_behind() const {
  const std::lock_guard lock(mutex_);
  return failure_.empty() && queued_bytes_ > kFrameBacklogBytes / 2;
}

std::string FlightRecorder::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

}  // namespace godwit
