#pragma once

#include "godwit/insight.hpp"
#include "odometry/tracking/given_tracks.hpp"
#include "odometry/tracking/patch_tracker.hpp"

namespace godwit {

/// What inertial sensors say of a frame. It starts the search, and gives a new scene its rough scale.
struct FrameGuess {
  Time time{};
  Pose T_d_c;  // d is any frame fixed to the ground that drifts slowly
  Eigen::Vector3d down_c = Eigen::Vector3d::UnitZ();
  CameraMotion motion;
  /// True if the camera's mount and delay are known well enough to carry a pose from frame to frame.
  bool may_steady = false;
  /// If given, points that move against dead reckoning are dropped.
  std::optional<ReckoningSigmas> sigmas;
};

enum class Tracking : std::uint8_t {
  kStarting,  ///< There is no scene yet.
  kLost,      ///< This frame was not tracked, and the scene is kept for the next.
  kFrame,
  kKeyframe,
};

/// Semi-direct monocular odometry for a camera that looks at the ground.
class Odometry {
 public:
  explicit Odometry(const Lens& lens, double readout_s = 0, const OdometryOptions& options = {});
  Odometry(const Odometry&) = delete;
  Odometry& operator=(const Odometry&) = delete;

  Tracking track(const FrameContent& frame, const FrameGuess& guess);
  /// Takes a better model of the working image, and fits the scene to it. Observations keep their pixels.
  void recalibrate(const CameraModel& camera);

  /// True while the newest keyframe is being averaged with the frames that follow it. Its pose is not final till then.
  [[nodiscard]] bool is_steadying() const { return steadying_.has_value(); }
  void end_steadying();

  /// Of the last frame that was tracked.
  [[nodiscard]] const PoseFit& fit() const { return fit_; }
  [[nodiscard]] double height() const { return height_; }
  [[nodiscard]] const Scene& scene() const { return scene_; }
  [[nodiscard]] Scene& scene() { return scene_; }
  /// False once the scene has been given up. It stays readable until the next frame.
  [[nodiscard]] bool has_scene() const { return is_started_; }
  /// True while it sees ground, and waits for the motion to show in it.
  [[nodiscard]] bool has_seeds() const { return scene_.newest() == scene_.first(); }
  /// True if the last frame had too little texture to track.
  [[nodiscard]] bool is_blank() const { return is_blank_; }
  [[nodiscard]] const CameraModel& camera() const { return camera_; }
  /// The variance of the whitened residuals at the last keyframe.
  [[nodiscard]] double residual_variance() const { return adjuster_.variance(); }
  void distrust_ground() { gate_.distrust(scene_); }
  [[nodiscard]] const MotionGate& gate() const { return gate_; }
  [[nodiscard]] std::uint32_t restarts() const { return restarts_; }
  [[nodiscard]] const OdometryOptions& options() const { return options_; }
  /// Of the last frame.
  [[nodiscard]] TrackView view() const;

 private:
  struct Visible {
    Landmark* point;
    Eigen::Vector2d pixel;
    int cell;
    bool is_leader;  // the best of its group of cells: between keyframes only these are matched
    bool is_tried;
  };

  /// Sums over the frames of a keyframe that is being steadied.
  struct Steadying {
    CameraMotion motion_sum;
    Eigen::Vector3d turn_sum = Eigen::Vector3d::Zero();  // from its first pose, like the next
    Eigen::Vector3d shift_sum_m = Eigen::Vector3d::Zero();
    Eigen::Vector3d reckoned_turn_sum = Eigen::Vector3d::Zero();
    int frames = 1;
  };

  // odometry.cpp
  Tracking start(const FrameGuess& guess);
  Tracking follow(const FrameGuess& guess);
  Tracking give_up_frame(const FrameGuess& guess);
  void accept(const FrameGuess& guess);
  [[nodiscard]] bool has_texture() const;

  // frame_tracking.cpp
  [[nodiscard]] bool find_pose(const FrameGuess& guess, const PosePrior& prior, bool is_wide);
  /// Unless it `is_thorough`, it leaves out the points that the newest keyframe did not have in view.
  void list_visible(const Pose& T_m_c, bool is_thorough);
  [[nodiscard]] Pose rough_pose(const FrameGuess& guess, const PosePrior& prior, bool is_wide);
  void match_where(const PosedFrame& frame, double radius_px, bool (*is_wanted)(const Visible&));

  // steadying.cpp
  void begin_steadying(const FrameGuess& guess);
  void steady_with(const FrameGuess& guess, const PosePrior& prior, Steadying& sums);

  // mapping.cpp
  void update_seeds(const FrameGuess& guess);
  [[nodiscard]] double keyframe_spacing_m() const;
  [[nodiscard]] bool wants_keyframe() const;
  void add_keyframe(const FrameGuess& guess, const PosePrior& prior);
  void add_seeds(const Eigen::Vector3d& down_c);
  void measure_ground(const Eigen::Vector3d& down_c);
  void reset_depth(Landmark& seed, const Eigen::Vector3d& down_c) const;
  void add_observation(Landmark& point, Observation observation);
  /// Finds a landmark's ray from its first pixel, for the depth that it now has. False if the lens has no such ray.
  bool aim(Landmark& point, double depth) const;

  OdometryOptions options_;
  CameraModel camera_;
  CellGrid grid_;
  Scene scene_;
  PatchTracker patches_;
  GivenTracks given_;
  Tracker* tracker_ = &patches_;  // the one that has the present frame
  PointMatcher matcher_;
  PoseRefiner refiner_;
  BundleAdjuster adjuster_;
  MotionGate gate_;

  Keyframe earlier_;  // the last frame that was tracked
  Pose T_m_before_;   // and the one before it
  Eigen::Vector3d earlier_down_c_ = Eigen::Vector3d::UnitZ();
  ReckoningError reckoning_;
  CameraMotion motion_;  // of the present frame, at the scene's scale
  PoseFit fit_;
  std::optional<Steadying> steadying_;
  double height_ = 1000;          // until a scene has started, high enough for the shutter to show only turns
  double depth_sigma_share_ = 0;  // the sigma of a new seed's inverse depth, as a share of it
  double keyframe_variance_ = 1;  // of its own frame, before anything was adjusted to it
  std::size_t visible_at_keyframe_ = 0;
  Time last_try_{};
  double failing_s_ = 0;
  std::uint32_t restarts_ = 0;
  bool is_started_ = false;
  bool is_blank_ = false;
  bool is_found_ = false;  // the last frame

  // Scratch space.
  std::vector<Visible> visible_;
  std::vector<Match> matches_;
  std::vector<int> cell_holders_;
  std::vector<Eigen::Vector3d> points_m_;
  std::vector<double> values_;
};

}  // namespace godwit
