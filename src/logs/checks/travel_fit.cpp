#include "logs/checks/travel_fit.hpp"

#include <utility>

#include "core/geometry/pose.hpp"
#include "godwit/navigator.hpp"
#include "logs/checks/rough_camera.hpp"

namespace godwit {
namespace {

constexpr double kFocalSigma = 0.25;

/// A tile in two frames, and how the aircraft moved between them. `b` is the body at the second.
struct TileTravel {
  Eigen::Vector2d from;
  Eigen::Vector2d to;
  Eigen::Matrix3d R_b_before;
  Eigen::Vector3d travel_b;

  /// Once the turn is taken out, ground at any distance moves straight away from where the aircraft goes.
  [[nodiscard]] Eigen::Vector2d miss(const RoughCamera& camera) const {
    const Eigen::Vector3d before_b = R_b_before * camera.ray_b(from);
    const Eigen::Vector3d across_b = travel_b.cross(before_b).normalized();
    const Eigen::Vector3d away_b = across_b.cross(before_b);
    const Eigen::Vector3d after_b = camera.ray_b(to);
    return to - camera.place_of(after_b.dot(before_b) * before_b + std::max(0.0, after_b.dot(away_b)) * away_b);
  }
};

/// The aircraft's attitude and the way that it has gone, at any later time that is asked for.
class BlindTrack {
 public:
  BlindTrack(const Log& log, const Config& config) : samples_(log.read(told_already_)), navigator_(config) {}

  /// Empty unless GNSS aids it then.
  [[nodiscard]] std::optional<Pose> at(Time time) {
    while (imu_.time < time) {
      const std::optional<Sample> sample = samples_->next();
      if (!sample) return std::nullopt;
      std::visit([&](const auto& any) { navigator_.push(any); }, *sample);
      const auto* imu = std::get_if<ImuSample>(&*sample);
      if (imu == nullptr) continue;
      if (estimate_) gone_n_ += to_seconds(imu->time - imu_.time) * estimate_->velocity_n;
      imu_ = *imu;
      estimate_ = navigator_.estimate();
    }
    if (!estimate_ || estimate_->aiding != Aiding::kGnss) return std::nullopt;
    return Pose{estimate_->R_n_b * so3_exp(to_seconds(time - imu_.time) * imu_.rate_b), gone_n_};
  }

 private:
  Notes told_already_;
  std::unique_ptr<SampleStream> samples_;
  Navigator navigator_;
  ImuSample imu_{.time = Time::min()};
  std::optional<Estimate> estimate_;
  Eigen::Vector3d gone_n_ = Eigen::Vector3d::Zero();
};

std::vector<TileTravel> tile_travels(BlindTrack track, const Footage& footage, const Lens& lens, Time offset,
                                     Time& until) {
  constexpr int kMostSteps = 100;
  constexpr Time kShortestStep = std::chrono::milliseconds(400);
  constexpr double kShortestTravelM = 2;
  Notes told_on_replay;
  const std::unique_ptr<FrameStream> frames = footage.read(told_on_replay);
  ImageRotationMeter meter(lens);
  std::vector<TileTravel> tiles;
  std::optional<Pose> T_n_before;
  Time last = -kLatestStamp;
  Frame frame;
  for (int steps = 0; steps < kMostSteps && frames->read(frame) && frame.time + offset < until;) {
    if (frame.time + offset < last + kShortestStep || frame.width_px != lens.width_px ||
        frame.height_px != lens.height_px)
      continue;
    last = frame.time + offset;
    const std::optional<Pose> T_n_b = track.at(last);
    std::ignore = meter.add(frame);
    if (T_n_b && T_n_before && (T_n_b->t - T_n_before->t).norm() > kShortestTravelM) {
      const Pose T_b_before = T_n_b->inverse() * *T_n_before;
      for (const TileShift& tile : meter.shifts())
        tiles.push_back({tile.place - tile.shift / 2, tile.place + tile.shift / 2, T_b_before.R, -T_b_before.t});
      ++steps;
    }
    T_n_before = T_n_b;
  }
  until = last;
  return tiles;
}

struct TriedCamera {
  RoughCamera camera;
  RoughCamera::Step sigmas;
  double miss = 0;
  bool is_mirrored = false;
};

/// From each quarter turn of a camera that looks down and a little ahead, with and without a mirror.
std::vector<TriedCamera> cameras_tried_on(std::vector<TileTravel> tiles, double focal) {
  std::vector<TriedCamera> all;
  for (const bool is_mirrored : {false, true}) {
    for (int quarter = 0; quarter < 4; ++quarter) {
      RoughCamera camera{.focal = focal, .R_b_c = so3_exp({0, radians(30), 0}) * so3_exp({0, 0, quarter * kPi / 2})};
      RoughCamera::Step sigmas = refine<TileTravel>(tiles, kFocalSigma, camera);
      // Level flight over flat ground looks the same through any lens, and noise in the attitude then favours a wide
      // one.
      if (sigmas[0] > FoundCamera::kShownFocalSigma) {
        camera.focal = focal;
        sigmas = refine<TileTravel>(tiles, 1e-4, camera);
        sigmas[0] = kFocalSigma;
      }
      const double miss = usual_miss<TileTravel>(tiles, camera);
      const bool sees_ground = camera.R_b_c(2, 2) > -0.1;
      if (sees_ground && std::isfinite(miss)) all.push_back({camera, sigmas, miss, is_mirrored});
    }
    for (TileTravel& tile : tiles) {
      tile.from.x() *= -1;
      tile.to.x() *= -1;
    }
  }
  return all;
}

}  // namespace

std::optional<FoundCamera> fit_to_travel(const Log& log, const Footage& footage, Time camera_offset, Config config,
                                         Time& until) {
  constexpr std::size_t kFewestTravels = 100;
  constexpr double kMostUnexplained = 0.1;
  constexpr double kSameMountRad = radians(10);
  const Lens lens = std::exchange(config.camera, std::nullopt).value().lens;
  config.system = System::kTight;
  const std::vector<TileTravel> tiles = tile_travels({log, config}, footage, lens, camera_offset, until);
  if (tiles.size() < kFewestTravels) return std::nullopt;
  const std::vector<TriedCamera> all = cameras_tried_on(tiles, 2 * lens.fx_px / lens.width_px);
  const auto best = std::ranges::min_element(all, {}, &TriedCamera::miss);
  const double usual_shift =
      median_size<TileTravel>(tiles, [](const TileTravel& tile) { return Eigen::Vector2d(tile.to - tile.from); });
  if (best == all.end() || best->miss > kMostUnexplained * usual_shift) return std::nullopt;
  // On a straight leg a mirrored picture passes just as well.
  const auto fits_as_well = [&](const TriedCamera& other) {
    const double apart_rad = so3_log(other.camera.R_b_c.transpose() * best->camera.R_b_c).norm();
    return other.miss < 2 * best->miss && (other.is_mirrored != best->is_mirrored || apart_rad > kSameMountRad);
  };
  if (std::ranges::any_of(all, fits_as_well)) return std::nullopt;
  std::optional<FoundCamera> found = best->camera.found(lens, best->sigmas);
  if (found) found->is_mirrored = best->is_mirrored;
  return found;
}

}  // namespace godwit
