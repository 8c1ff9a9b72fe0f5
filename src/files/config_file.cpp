#include "files/config_file.hpp"

#include <fmt/format.h>

#include <vector>

#include "core/geometry/camera_model.hpp"
#include "core/geometry/so3.hpp"
#include "files/limits.hpp"
#include "files/text.hpp"
#include "navigator/tunables.hpp"

namespace godwit {
namespace {

constexpr double kDegreeRad = radians(1);
constexpr double kTiny = 1e-12;

const char* name_of(Distortion distortion) {
  return distortion == Distortion::kEquidistant ? "equidistant" : "radial-tangential";
}

// Each describe() lists a section's keys once, for both ConfigReader and ConfigWriter.

void describe(auto& visit, ImuCalibration& imu) {
  visit.number("gyro_noise_density", imu.gyro_noise_density, kTiny, 1);
  visit.number("gyro_random_walk", imu.gyro_random_walk, 0, 1);
  visit.number("accel_noise_density", imu.accel_noise_density, kTiny, 10);
  visit.number("accel_random_walk", imu.accel_random_walk, 0, 10);
  visit.number("gyro_bias_sigma_radps", imu.gyro_bias_sigma_radps, 0, 1);
  visit.number("accel_bias_sigma_mps2", imu.accel_bias_sigma_mps2, 0, 10);
  visit.number("scale_error", imu.scale_error, 0, 1);
}

void describe(auto& visit, MagCalibration& mag) {
  visit.number("noise_nt", mag.noise_nt, kTiny, 1e5);
  visit.value("bias_b_nt", mag.bias_b_nt);
  visit.number("bias_sigma_nt", mag.bias_sigma_nt, 0, 1e5);
  visit.number("bias_random_walk", mag.bias_random_walk, 0, 1e4);
  visit.number("model_sigma_nt", mag.model_sigma_nt, 0, 1e5);
  visit.matrix("soft_iron", mag.soft_iron);
  visit.number("soft_iron_sigma", mag.soft_iron_sigma, 0, 1);
}

void describe(auto& visit, BaroCalibration& baro) { visit.number("noise_pa", baro.noise_pa, kTiny, 1e4); }

void describe(auto& visit, AirspeedCalibration& airspeed) {
  visit.number("noise_mps", airspeed.noise_mps, kTiny, 100);
  visit.number("flow_angle_noise_rad", airspeed.flow_angle_noise_rad, kTiny, 1);
  visit.number("scale", airspeed.scale, 0.1, 10);
  visit.number("scale_sigma", airspeed.scale_sigma, 0, 1);
}

void describe(auto& visit, GnssCalibration& gnss) {
  visit.number("delay_s", gnss.delay_s, -1, 1);
  visit.number("delay_sigma_s", gnss.delay_sigma_s, 0, 2);
  visit.number("sigma_horizontal_m", gnss.sigma_horizontal_m, kTiny, 1e4);
  visit.number("sigma_vertical_m", gnss.sigma_vertical_m, kTiny, 1e4);
  visit.number("sigma_velocity_mps", gnss.sigma_velocity_mps, kTiny, 1e3);
  visit.number("offset_sigma_m", gnss.offset_sigma_m, 0, 1e3);
  visit.number("offset_random_walk", gnss.offset_random_walk, 0, 10);
}

void describe(auto& visit, CameraCalibration& camera) {
  Lens& lens = camera.lens;
  visit.require_if_new({"width_px", "height_px", "fx_px", "fy_px", "cx_px", "cy_px"});
  visit.value("width_px", lens.width_px);
  visit.value("height_px", lens.height_px);
  visit.number("fx_px", lens.fx_px, 1, 1e6);
  visit.number("fy_px", lens.fy_px, 1, 1e6);
  visit.number("cx_px", lens.cx_px, -kMaxImageSidePx, kMaxImageSidePx);
  visit.number("cy_px", lens.cy_px, -kMaxImageSidePx, kMaxImageSidePx);
  visit.value("distortion", lens.distortion);
  visit.value("coefficients", lens);
  visit.value("R_b_c", camera.R_b_c);
  visit.value("position_b_m", camera.position_b);
  visit.number("delay_s", camera.delay_s, -1, 1);
  visit.number("mount_sigma_rad", camera.mount_sigma_rad, 0, 1);
  visit.number("delay_sigma_s", camera.delay_sigma_s, 0, 1);
  visit.number("focal_sigma", camera.focal_sigma, 0, 1);
  visit.value("is_sideways", lens.is_sideways);
  visit.number("readout_s", camera.readout_s, -0.2, 0.2);
  visit.number("readout_sigma_s", camera.readout_sigma_s, 0, 0.2);
  visit.number("clock_drift", camera.clock_drift, -0.01, 0.01);
  visit.number("clock_drift_sigma", camera.clock_drift_sigma, 0, 0.01);
  visit.number("centre_sigma_px", camera.centre_sigma_px, 0, kMaxImageSidePx);
  visit.number("distortion_sigma_px", camera.distortion_sigma_px, 0, kMaxImageSidePx);
}

void describe(auto& visit, Geodetic& position) {
  visit.require_if_new({"lat_deg", "lon_deg", "alt_m"});
  visit.number("lat_deg", position.lat_rad, -90, 90, kDegreeRad);
  visit.number("lon_deg", position.lon_rad, -180, 360, kDegreeRad);
  visit.number("alt_m", position.alt_m, -1000, 20000);
}

void describe(auto& visit, Uncertain3& uncertain) {
  visit.value("value", uncertain.value);
  visit.value("sigma", uncertain.sigma);
}

void describe(auto& visit, Alignment& alignment) {
  visit.require_if_new({"R_n_b"});
  visit.value("R_n_b", alignment.R_n_b);
  visit.number("attitude_sigma_rad", alignment.attitude_sigma_rad, 0, kPi);
  visit.section("gyro_bias_b_radps", alignment.gyro_bias_b);
  visit.section("accel_bias_b_mps2", alignment.accel_bias_b);
  visit.section("mag_bias_b_nt", alignment.mag_bias_b_nt);
  visit.section("field_deviation_n_nt", alignment.field_deviation_n_nt);
}

void describe(auto& visit, Resumption& resumption) {
  describe(visit, resumption.position);
  visit.number("radius95_m", resumption.radius95_m, kTiny, 1e6);
  visit.value("wind_n_mps", resumption.wind_n);
  visit.number("wind_sigma_mps", resumption.wind_sigma_mps, kTiny, 100);
  visit.value("is_gnss_false", resumption.is_gnss_false);
  visit.value("false_fix_offset_n_m", resumption.false_fix_offset_n);
}

void describe(auto& visit, Config& config) {
  visit.value("system", config.system);
  visit.value("odometry", config.odometry);
  visit.number("decimal_year", config.decimal_year, 1900, 2200);
  visit.number("weather_averaging_s", config.weather_averaging_s, kTiny, 1e5);
  visit.number("map_offset_sigma_m", config.map_offset_sigma_m, 0, 1e3);
  visit.number("trail_mb", config.trail_mb, 0, 4000);
  visit.section("imu", config.imu);
  visit.section("mag", config.mag);
  visit.section("baro", config.baro);
  visit.section("airspeed", config.airspeed);
  visit.section("gnss", config.gnss);
  visit.section("camera", config.camera);
  visit.section("start_position", config.start_position);
  visit.section("alignment", config.alignment);
  visit.section("resumption", config.resumption);
  visit.value("tuning", config.tuning);
}

class ConfigReader {
 public:
  ConfigReader(const ConfigNode& node, bool is_new) : node_(node), is_new_(is_new) {}

  const ConfigNode* take(std::string_view key) {
    keys_.push_back(key);
    return node_.find(key);
  }
  void require_if_new(std::initializer_list<std::string_view> keys) {
    if (is_new_) required_ = keys;
  }
  // A misspelt key is the likelier fault, so it is reported before a missing one.
  void finish() const {
    node_.allow_keys(keys_);
    for (const std::string_view key : required_) static_cast<void>(node_.at(key));
  }

  void number(std::string_view key, auto& target, double lowest, double highest, double unit = 1) {
    if (const ConfigNode* found = take(key)) target = found->as_double(lowest, highest) * unit;
  }
  void value(std::string_view key, auto& target) {
    if (const ConfigNode* found = take(key)) read(*found, target);
  }
  void matrix(std::string_view key, Eigen::Matrix3d& target) {
    if (const ConfigNode* found = take(key)) target = found->as_matrix3();
  }
  void section(std::string_view key, auto& target) {
    if (const ConfigNode* found = take(key)) read_section(*found, target, false);
  }
  template <typename Section>
  void section(std::string_view key, std::optional<Section>& target) {
    const ConfigNode* found = take(key);
    if (found == nullptr || found->is_empty()) return;
    Section changed = target.value_or(Section{});
    read_section(*found, changed, !target);
    target = changed;
  }

 private:
  static void read_section(const ConfigNode& node, auto& target, bool is_new) {
    ConfigReader reader(node, is_new);
    describe(reader, target);
    reader.finish();
  }
  static void read(const ConfigNode& node, int& side_px) {
    side_px = static_cast<int>(node.as_integer(16, kMaxImageSidePx));
  }
  static void read(const ConfigNode& node, Tuning& tuning) {
    if (node.is_empty()) return;
    std::vector<std::string_view> names;
    for (const auto& entry : tunables()) names.push_back(entry.first);
    node.allow_keys(names);
    for (const ConfigNode& item : node.items()) {
      const std::string name = lower_case(item.key());
      tuning[name] = item.as_double();
      if (const auto remedy = tunables().at(name).remedy_for(tuning[name])) throw item.error("will not do; " + *remedy);
    }
  }
  static void read(const ConfigNode& node, bool& flag) { flag = node.as_bool(); }
  static void read(const ConfigNode& node, Eigen::Vector3d& vector) { vector = node.as_vector3(); }
  static void read(const ConfigNode& node, Eigen::Matrix3d& R) { R = node.as_rotation(); }
  static void read(const ConfigNode& node, Distortion& distortion) {
    distortion = static_cast<Distortion>(node.as_choice({"radial-tangential", "equidistant"}));
  }
  static void read(const ConfigNode& node, OdometryKind& odometry) {
    odometry = static_cast<OdometryKind>(node.as_choice(kOdometryNames));
  }
  static void read(const ConfigNode& node, Lens& lens) {
    const std::size_t most = lens.coefficients.size() + lens.divisor.size();
    std::vector<double> values = node.as_doubles();
    if (values.size() > (lens.distortion == Distortion::kEquidistant ? lens.coefficients.size() : most))
      throw node.error("has too many numbers; give five at most, or eight for OpenCV's rational model");
    values.resize(most);
    std::copy_n(values.begin(), lens.coefficients.size(), lens.coefficients.begin());
    std::copy_n(values.rbegin(), lens.divisor.size(), lens.divisor.rbegin());
  }
  static void read(const ConfigNode& node, std::optional<System>& system) {
    const std::string& name = node.as_string();
    try {
      system = system_named(name);
    } catch (const InputError& fault) {
      throw node.error(fault.what());
    }
  }

  const ConfigNode& node_;
  bool is_new_;
  std::vector<std::string_view> keys_;
  std::vector<std::string_view> required_;
};

class ConfigWriter {
 public:
  ConfigWriter() = default;
  /// Writes these sections alone, indented.
  explicit ConfigWriter(std::vector<std::string_view> sections) : sections_(std::move(sections)), indent_(2) {}

  void require_if_new(std::initializer_list<std::string_view> /*keys*/) const {}
  void number(std::string_view key, std::optional<double> value, double /*lowest*/, double /*highest*/,
              double unit = 1) {
    if (value) line(key, fmt::format(" {}", *value / unit));
  }
  void value(std::string_view key, const auto& value) { line(key, " " + written(value)); }
  void value(std::string_view key, const std::optional<System>& system) {
    if (system) line(key, fmt::format(" {}", to_string(*system)));
  }
  void value(std::string_view key, OdometryKind odometry) {
    if (odometry == OdometryKind::kPublished) line(key, " published");
  }
  void value(std::string_view key, const Tuning& tuning) {
    if (!tuning.empty()) line(key, "");
    for (const auto& [name, number] : tuning) line("  " + name, fmt::format(" {}", number));
  }
  void matrix(std::string_view key, const Eigen::Matrix3d& matrix) { value(key, matrix); }
  void section(std::string_view key, auto& section) {
    line(key, "");
    indent_ += 2;
    describe(*this, section);
    indent_ -= 2;
  }
  template <typename Section>
  void section(std::string_view key, std::optional<Section>& optional) {
    if (optional) section(key, *optional);
  }
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  void line(std::string_view key, std::string_view rest) {
    if (!sections_.empty() && indent_ == 2) is_wanted_ = std::ranges::count(sections_, key) > 0;
    if (is_wanted_) text_ += fmt::format("{:{}}{}:{}\n", "", indent_, key, rest);
  }
  static std::string written(bool flag) { return flag ? "true" : "false"; }
  static std::string written(int value) { return std::to_string(value); }
  static std::string written(const Eigen::Vector3d& v) { return fmt::format("[{}, {}, {}]", v.x(), v.y(), v.z()); }
  static std::string written(const Eigen::Matrix3d& R) {
    const auto row = [&](int i) { return written(Eigen::Vector3d(R.row(i))); };
    return fmt::format("[{}, {}, {}]", row(0), row(1), row(2));
  }
  static std::string written(Distortion distortion) { return name_of(distortion); }
  static std::string written(const Lens& lens) { return fmt::format("[{}]", fmt::join(coefficients_of(lens), ", ")); }

  std::vector<std::string_view> sections_;
  int indent_ = 0;
  bool is_wanted_ = true;
  std::string text_;
};

}  // namespace

void merge_config(const ConfigNode& node, Config& config) {
  node.check_version(kConfigVersion);
  ConfigReader reader(node, false);
  reader.take("version");
  reader.take(kLearnedFromKey);
  describe(reader, config);
  reader.finish();
}

std::string to_yaml(const Config& config) {
  ConfigWriter writer;
  writer.value("version", kConfigVersion);
  Config copy = config;
  describe(writer, copy);
  return writer.text();
}

std::string learned_from_yaml(Config given, std::vector<std::string_view> sections) {
  ConfigWriter writer(std::move(sections));
  describe(writer, given);
  return fmt::format("{}:  # what was given, which only live --carry reads\n{}", kLearnedFromKey, writer.text());
}

std::string calibration_yaml(const Config& config) {
  const Eigen::Vector3d& bias_nt = config.mag.bias_b_nt;
  std::string text = fmt::format(
      "version: {}\nmag:\n  bias_b_nt: [{:.0f}, {:.0f}, {:.0f}]\n  soft_iron: [{:.4f}]\nairspeed:\n  scale: "
      "{:.4f}\ngnss:\n  delay_s: "
      "{:.3f}\n",
      kConfigVersion, bias_nt.x(), bias_nt.y(), bias_nt.z(),
      fmt::join(config.mag.soft_iron.reshaped<Eigen::RowMajor>(), ", "), config.airspeed.scale, config.gnss.delay_s);
  if (!config.camera) return text;
  const CameraCalibration& camera = *config.camera;
  const Lens& lens = camera.lens;
  text += fmt::format(
      "camera:\n  width_px: {}\n  height_px: {}\n  fx_px: {:.2f}\n  fy_px: {:.2f}\n  cx_px: {:.2f}\n  cy_px: {:.2f}\n"
      "  distortion: {}\n  coefficients: [{:.6g}]\n  is_sideways: {}\n  readout_s: {:.5f}\n  delay_s: {:.4f}\n  "
      "clock_drift: {:.2e}\n  "
      "R_b_c:\n",
      lens.width_px, lens.height_px, lens.fx_px, lens.fy_px, lens.cx_px, lens.cy_px, name_of(lens.distortion),
      fmt::join(coefficients_of(lens), ", "), lens.is_sideways, camera.readout_s, camera.delay_s, camera.clock_drift);
  for (const auto& row : camera.R_b_c.rowwise())
    text += fmt::format("    - [{:.7f}, {:.7f}, {:.7f}]\n", row[0], row[1], row[2]);
  return text;
}

System system_named(std::string_view name) {
  if (const std::optional<System> system = parse_system(lower_case(name))) return *system;
  throw InputError(fmt::format("{} is not a system; use ins, vns, ia-vns, vins or tight", excerpt(name)));
}

}  // namespace godwit
