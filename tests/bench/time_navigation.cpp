// time_navigation SCENARIO prints the cost of a simulated flight's frames as JSON; with no scenario, of a filter step.
#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <numeric>

#include "files/cpu_time.hpp"
#include "filter_step.hpp"
#include "godwit/navigator.hpp"
#include "maps/tiles/tiled_map.hpp"
#include "matching/trail/mosaic.hpp"
#include "odometry/frame_guess.hpp"
#include "simulation/flight.hpp"
#include "simulation/scenario/scenario_file.hpp"

namespace {
std::size_t allocations = 0;
}

// Both `new` and Eigen come through here.
extern "C" void* __libc_malloc(std::size_t bytes);  // NOLINT(bugprone-reserved-identifier)
extern "C" void* malloc(std::size_t bytes) noexcept {
  ++allocations;
  return __libc_malloc(bytes);
}

namespace godwit::bench {
namespace {

constexpr std::size_t kStartingFrames = 600;

double heap_mb() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / (1 << 20);
}

/// Rides along, and is timed a frame and its ten IMU samples at a time.
class Rider {
 public:
  Rider(std::string_view name, const Config& config) : name_(name), map_(config.map.get()), navigator_(config) {}

  void push(std::span<const Readings> batch, const ImageSample& frame) {
    const std::size_t allocations_before = allocations;
    const double before_s = thread_cpu_s() - loading_cpu_s(map_);
    for (const Readings& readings : batch) push_sensors(readings, *navigator_);
    const double between_s = thread_cpu_s() - loading_cpu_s(map_);
    navigator_->push(frame);
    const double after_s = thread_cpu_s() - loading_cpu_s(map_);
    if (frames_ms_.size() > kStartingFrames) steady_allocations_ += allocations - allocations_before;
    sensors_ms_.push_back(1e3 * (between_s - before_s));
    frames_ms_.push_back(1e3 * (after_s - before_s));
  }

  /// Ends the ride.
  std::string json() {
    const auto trail = std::dynamic_pointer_cast<const Mosaic>(navigator_->trail());
    double trail_mb = 0;
    for (const GroundPicture& picture : trail ? trail->pictures() : std::span<const GroundPicture>{})
      trail_mb += picture.bytes() / 1e6;
    const std::uint64_t fixes = navigator_->health().trail.used;
    const double with_mb = heap_mb();
    navigator_.reset();
    std::ranges::sort(frames_ms_);
    std::ranges::sort(sensors_ms_);
    const auto count = static_cast<double>(frames_ms_.size());
    return fmt::format(
        R"("{}":{{"mean_ms":{},"median_ms":{},"slowest_ms":{},"sensors_ms":{},"heap_mb":{},"allocations":{},)"
        R"("longest_ms":{},"trail_mb":{},"trail_fixes":{}}})",
        name_, std::reduce(frames_ms_.begin(), frames_ms_.end()) / count, frames_ms_[frames_ms_.size() / 2],
        frames_ms_[frames_ms_.size() * 999 / 1000], sensors_ms_[sensors_ms_.size() / 2], with_mb - heap_mb(),
        steady_allocations_, frames_ms_.back(), trail_mb, fixes);
  }

 private:
  std::string_view name_;
  const Map* map_;
  std::optional<Navigator> navigator_;
  std::vector<double> frames_ms_;
  std::vector<double> sensors_ms_;
  std::size_t steady_allocations_ = 0;
};

struct Riders final : FlightObserver {
  void on_start(const Config& config) override {
    Config own = config;
    riders.emplace_back("tight", own);
    own.trail_mb = 0;
    own.map.reset();
    riders.emplace_back("plain", own);
    own.system = System::kVins;
    riders.emplace_back("vins", own);
    pyramid.emplace(config.camera.value().lens);
  }

  void on_readings(const Readings& readings) override {
    batch.push_back(readings);
    if (!readings.frame) return;
    // The first to read a frame fetches it from further away, so they take turns.
    for (std::size_t i = 0; i < riders.size(); ++i) riders[(i + frames) % riders.size()].push(batch, *readings.frame);
    batch.clear();
    if (++frames % 10 != 0) return;
    const double before_s = thread_cpu_s();
    pyramid->build(view_of(*readings.frame));
    pyramids_s += 10 * (thread_cpu_s() - before_s);
  }

  void on_epoch(const Epoch& epoch) override { flown_m = epoch.flown_m; }

  double flown_m = 0;
  std::vector<Rider> riders;
  std::vector<Readings> batch;
  std::optional<Pyramid> pyramid;
  std::size_t frames = 0;
  double pyramids_s = 0;
};

void time_flight(const std::string& scenario) {
  Riders riders;
  const FlightOutcome outcome = fly({load_scenario(scenario), 1, {System::kIns}, /*always_render=*/true}, riders);
  const double ms_per_s = 1e3 / static_cast<double>(outcome.frames);
  fmt::print(R"({{"render_ms":{},"pyramid_ms":{},"km":{})", ms_per_s * outcome.render_cpu_s,
             ms_per_s * riders.pyramids_s, riders.flown_m / 1000);
  for (Rider& rider : riders.riders) fmt::print(",{}", rider.json());
  fmt::print("}}\n");
}

}  // namespace
}  // namespace godwit::bench

int main(int argc, char** argv) try {
  if (argc > 1) {
    godwit::bench::time_flight(argv[1]);
  } else {
    const godwit::bench::StepTimes step = godwit::bench::time_filter_step();
    fmt::print("{{\"sparse_us\":{},\"dense_us\":{},\"gap\":{}}}\n", step.sparse_us, step.dense_us, step.covariance_gap);
  }
} catch (const std::exception& fault) {
  std::fputs(fault.what(), stderr);
  return 1;
}
