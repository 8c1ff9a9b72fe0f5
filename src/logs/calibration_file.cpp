#include "logs/calibration_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/geometry/camera_model.hpp"
#include "files/config_node.hpp"
#include "files/limits.hpp"
#include "files/text.hpp"
#include "logs/learned_calibration.hpp"

namespace godwit {
namespace {

const ConfigNode* find_any(const ConfigNode& node, std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (const ConfigNode* found = node.find(key)) return found;
  }
  return nullptr;
}

// A 4 by 4 transform, or its top three rows, that takes points from s into b.
Mount read_transform(const ConfigNode& node) {
  constexpr double kFarthestM = 20;
  const std::vector<double> rows = node.as_doubles(node.as_doubles().size() == 12 ? 12 : 16);
  if (rows.size() == 16 && !Eigen::Vector4d(&rows[12]).isApprox(Eigen::Vector4d::UnitW(), 1e-6)) {
    throw node.error("does not end in 0, 0, 0, 1; write it row by row, with the translation in the last column");
  }
  const Eigen::Matrix<double, 3, 4, Eigen::RowMajor> top(rows.data());
  if (top.col(3).norm() > kFarthestM) {
    throw node.error(fmt::format("has a translation of {:.0f}; give it in metres", top.col(3).norm()));
  }
  return {node.checked_rotation(top.leftCols<3>()), top.col(3)};
}

Mount mount_in(const ConfigNode& node) {
  const ConfigNode* T_b_s = node.find("T_BS");
  return T_b_s == nullptr ? Mount{} : read_transform(*T_b_s);
}

// A camera that is of any use looks down. One that looks level is most likely upright.
ImuAxes likely_imu_axes(const ConfigNode& transform, const Eigen::Matrix3d& R_i_c, Notes& notes) {
  constexpr double kLevel = 0.17;  // the sine of ten degrees
  const bool is_level = std::abs(R_i_c(2, 2)) < kLevel;
  if (R_i_c(2, is_level ? 1 : 2) > -kLevel) return ImuAxes::kFrd;
  notes.warn(transform
                 .error(fmt::format("would {}, so its IMU is taken as forward-left-up, as MAVROS gives it; settle it "
                                    "with --imu-axes flu or frd, or with 'imu_axes:' beside this key",
                                    is_level ? "turn the camera upside down" : "point the camera at the sky"))
                 .what());
  return ImuAxes::kFlu;
}

void read_camera_mount(const ConfigNode& node, const Mount& imu, std::optional<ImuAxes> imu_axes,
                       CameraCalibration& camera, Notes& notes) {
  if (const ConfigNode* T_b_c = node.find("T_BS")) {
    const Mount mount = read_transform(*T_b_c);
    camera.R_b_c = mount.R_b_s;
    camera.position_b = mount.position_b;
    const ConfigNode* origin = node.find("origin");
    if (origin == nullptr || origin->as_choice({"body", "imu"}) == 0) camera.position_b -= imu.position_b;
  } else if (const ConfigNode* transform = find_any(node, {"T_imu_cam", "T_cam_imu"})) {
    Mount in_imu = read_transform(*transform);
    if (transform != node.find("T_imu_cam"))
      in_imu = {in_imu.R_b_s.transpose(), -in_imu.R_b_s.transpose() * in_imu.position_b};
    if (const ConfigNode* axes = node.find("imu_axes"); axes != nullptr && !imu_axes)
      imu_axes = static_cast<ImuAxes>(axes->as_choice({"frd", "flu"}));
    if (!imu_axes && imu.R_b_s.isIdentity(1e-6)) imu_axes = likely_imu_axes(*transform, in_imu.R_b_s, notes);
    Eigen::Matrix3d R_b_i = imu.R_b_s;
    if (imu_axes)
      R_b_i = (*imu_axes == ImuAxes::kFlu ? Eigen::Vector3d(1, -1, -1) : Eigen::Vector3d(1, 1, 1)).asDiagonal();
    camera.R_b_c = R_b_i * in_imu.R_b_s;
    camera.position_b = R_b_i * in_imu.position_b;
  } else {
    notes.warn(node.error("gives no mount, so unless --config sets camera.R_b_c, the camera is taken as looking down "
                          "with the top of the image forward")
                   .what());
  }
}

void read_image_size(const ConfigNode& node, Lens& lens) {
  const auto side_px = [](const ConfigNode& side) { return static_cast<int>(side.as_integer(16, kMaxImageSidePx)); };
  if (const ConfigNode* resolution = node.find("resolution")) {
    if (resolution->items().size() != 2) throw resolution->error("is not a size; give [width, height]");
    lens.width_px = side_px(resolution->items()[0]);
    lens.height_px = side_px(resolution->items()[1]);
  } else {
    lens.width_px = side_px(node.at(node.find("intrinsics") != nullptr ? "resolution" : "image_width"));
    lens.height_px = side_px(node.at("image_height"));
  }
}

void read_pinhole(const ConfigNode& node, Lens& lens) {
  if (const ConfigNode* model = node.find("camera_model")) static_cast<void>(model->as_choice({"pinhole"}));
  const ConfigNode* matrix = node.find("camera_matrix");
  const ConfigNode& source = matrix != nullptr ? *matrix : node.at("intrinsics");
  std::vector<double> values = source.as_doubles(matrix != nullptr ? 9 : 4);
  if (matrix != nullptr) {
    if (values[3] != 0 || values[6] != 0 || values[7] != 0 || values[8] != 1 ||
        std::abs(values[1]) > 1e-3 * std::abs(values[0])) {
      throw source.error("is not of the form [fx, 0, cx, 0, fy, cy, 0, 0, 1]; write it row by row, with no skew");
    }
    values = {values[0], values[4], values[2], values[5]};
  }
  lens.fx_px = values[0];
  lens.fy_px = values[1];
  lens.cx_px = values[2];
  lens.cy_px = values[3];
  const auto is_focal = [&](double f_px) { return f_px >= lens.width_px / 20.0 && f_px <= 1e6; };
  if (!is_focal(lens.fx_px) || !is_focal(lens.fy_px)) {
    throw source.error(fmt::format("has focal lengths of {} and {}; give them in pixels", lens.fx_px, lens.fy_px));
  }
  if (lens.cx_px < 0 || lens.cx_px > lens.width_px || lens.cy_px < 0 || lens.cy_px > lens.height_px) {
    throw source.error("puts the principal point outside the image; check the order, and the image size");
  }
}

// A rational model that was fitted to too few views may have one.
bool has_pole_in_view(const Lens& lens) {
  constexpr int kSteps = 10'000;
  const double widest2 = CameraModel(lens).widest_normalised2();
  for (int step = 1; step <= kSteps; ++step) {
    if (radial_terms(lens, widest2 * step / kSteps)[0] < 0) return true;
  }
  return false;
}

void read_distortion(const ConfigNode& node, Lens& lens, Notes& notes) {
  const ConfigNode* model = node.find("distortion_model");
  const ConfigNode* fisheye = node.find("fisheye_model");
  if (model != nullptr) {
    const std::size_t choice = model->as_choice(
        {"equidistant", "fisheye", "radial-tangential", "radtan", "plumb_bob", "rational_polynomial", "none"});
    if (choice < 2) lens.distortion = Distortion::kEquidistant;
    if (lower_case(model->as_string()) == "none") return;
  } else if (fisheye != nullptr && fisheye->as_integer(0, 1) == 1) {
    lens.distortion = Distortion::kEquidistant;
  }
  const ConfigNode* list = find_any(node, {"distortion_coefficients", "distortion_coeffs", "dist_coeffs"});
  if (list == nullptr) {
    if (model != nullptr) throw node.error("has a distortion_model but no distortion_coefficients; add them");
    notes.warn(node.error("gives no distortion_coefficients, so the lens is taken to have no distortion").what());
    return;
  }
  const std::vector<double> values = list->as_doubles();
  const std::size_t usable = std::min<std::size_t>(values.size(), lens.distortion == Distortion::kEquidistant ? 4 : 8);
  if (std::any_of(values.begin() + usable, values.end(), [](double value) { return value != 0; })) {
    throw list->error(
        fmt::format("has {} coefficients, and Godwit models {}; calibrate again with no more, and write "
                    "decimal points",
                    values.size(), usable));
  }
  if (values.size() == 4 && model == nullptr && fisheye == nullptr) {
    notes.warn(list->error("is taken as k1, k2, p1, p2; for a fisheye add 'distortion_model: equidistant'").what());
  }
  // OpenCV's order is k1, k2, p1, p2, k3, and then the divisor's k4, k5, k6.
  for (std::size_t i = 0; i < usable; ++i) (i < 5 ? lens.coefficients[i] : lens.divisor[i - 5]) = values[i];
  if (is_rational(lens) && has_pole_in_view(lens)) {
    throw list->error(
        "divide by zero inside the image; calibrate again with views that reach its corners, or with "
        "five coefficients");
  }
}

CalibrationSigmas read_sigmas(const ConfigNode& node) {
  const auto pair = [&](std::string_view key) { return Eigen::Vector2d(node.at(key).as_doubles(2).data()); };
  return {.mount_b_rad = node.at("mount_rad").as_vector3(),
          .readout_s = node.at("readout_s").as_double(0, 1),
          .focal = node.at("focal_share").as_double(0, 1),
          .centre_px = pair("centre_px"),
          .radial = pair("k1_k2")};
}

const ConfigNode& section_or_root(const ConfigNode& root, std::string_view key) {
  const ConfigNode* section = root.find(key);
  return section != nullptr ? *section : root;
}

}  // namespace

bool is_imu_calibration(const ConfigNode& root) {
  return root.find("cam0") == nullptr && section_or_root(root, "imu0").find("gyroscope_noise_density") != nullptr;
}

CameraCalibration read_camera_calibration(const std::filesystem::path& file, const Mount& imu_mount, Notes& notes,
                                          std::optional<ImuAxes> imu_axes) {
  if (lower_case(file.extension().string()) == ".xml") throw InputError(file, "is XML; have OpenCV save it as .yml");
  const ConfigNode root = ConfigNode::load(file);
  if (is_imu_calibration(root)) throw InputError(file, "calibrates an IMU, not a camera; give it to --imu");
  const ConfigNode& node = section_or_root(root, "cam0");
  if (find_any(node, {"intrinsics", "camera_matrix"}) == nullptr) {
    throw node.error(
        "has neither 'intrinsics' nor 'camera_matrix'; give a camera calibration from EuRoC, Kalibr, "
        "OpenVINS, ROS or OpenCV");
  }
  if (root.find("cam1") != nullptr) notes.warn(fmt::format("{}: has several cameras; cam0 is used", file.string()));
  warn_of_misspelt_keys(
      node,
      {"T_BS", "T_cam_imu", "T_imu_cam", "timeshift_cam_imu", "camera_model", "distortion_model", "distortion_coeffs",
       "distortion_coefficients", "readout_s", "is_sideways", "clock_drift", "sigmas", "imu_axes"},
      notes);
  CameraCalibration camera;
  read_image_size(node, camera.lens);
  read_pinhole(node, camera.lens);
  read_distortion(node, camera.lens, notes);
  read_camera_mount(node, imu_mount, imu_axes, camera, notes);
  // Kalibr: t_imu = t_cam + timeshift_cam_imu.
  if (const ConfigNode* shift = node.find("timeshift_cam_imu")) camera.delay_s = 0 - shift->as_double(-1, 1);
  if (const ConfigNode* readout = node.find("readout_s")) camera.readout_s = readout->as_double(-0.2, 0.2);
  if (const ConfigNode* sideways = node.find("is_sideways")) camera.lens.is_sideways = sideways->as_bool();
  if (const ConfigNode* drift = node.find("clock_drift")) camera.clock_drift = drift->as_double(-0.01, 0.01);
  if (const ConfigNode* sigmas = node.find("sigmas")) {
    root.check_version(kCameraFileVersion);
    set_camera_priors(read_sigmas(*sigmas), camera);
  }
  return camera;
}

Mount read_imu_calibration(const std::filesystem::path& file, ImuCalibration& imu, Notes& notes) {
  const ConfigNode root = ConfigNode::load(file);
  const ConfigNode& node = section_or_root(root, "imu0");
  warn_of_misspelt_keys(node,
                        {"T_BS", "gyroscope_noise_density", "gyroscope_random_walk", "accelerometer_noise_density",
                         "accelerometer_random_walk"},
                        notes);
  const auto read = [&](std::string_view key, double& target, double lowest, double highest) {
    if (const ConfigNode* found = node.find(key)) target = found->as_double(lowest, highest);
  };
  read("gyroscope_noise_density", imu.gyro_noise_density, 1e-12, 1);
  read("gyroscope_random_walk", imu.gyro_random_walk, 0, 1);
  read("accelerometer_noise_density", imu.accel_noise_density, 1e-12, 10);
  read("accelerometer_random_walk", imu.accel_random_walk, 0, 10);
  return mount_in(node);
}

Mount read_mount(const std::filesystem::path& file, Notes& notes) {
  const ConfigNode root = ConfigNode::load(file);
  warn_of_misspelt_keys(root, {"T_BS"}, notes);
  return mount_in(root);
}

void warn_of_misspelt_keys(const ConfigNode& node, std::initializer_list<std::string_view> known, Notes& notes) {
  for (const ConfigNode& item : node.items()) {
    const std::string_view meant = nearest(item.key(), {known.begin(), known.size()});
    const std::size_t edits = edit_distance(lower_case(item.key()), lower_case(meant));
    if (edits > 0 && edits <= 2 && item.key().starts_with(meant.front())) {
      notes.warn(item.error(fmt::format("is ignored; did you mean '{}'?", meant)).what());
    }
  }
}

}  // namespace godwit
