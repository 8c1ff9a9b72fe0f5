#include "files/outputs_of_0_1.hpp"

#include <regex.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <string>
#include <string_view>

namespace godwit {
namespace {

using namespace std::string_view_literals;

std::string head_of(const std::filesystem::path& file) {
  std::string head(4096, 0);
  std::error_code unreadable;
  if (!is_regular_file(file, unreadable)) return "";
  head.resize(std::ifstream(file, std::ios::binary).read(head.data(), head.size()).gcount());
  return head;
}

bool begins_like(const std::filesystem::path& file, std::string_view pattern) {
  // A tilde stands for numbers.
  std::string expanded = "^";
  for (const char letter : pattern) expanded += letter == '~' ? "[][0-9.e+, \n-]+"sv : std::string_view(&letter, 1);
  regex_t compiled;
  if (regcomp(&compiled, expanded.c_str(), REG_EXTENDED | REG_NOSUB) != 0) return false;
  const bool matches = regexec(&compiled, head_of(file).c_str(), 0, nullptr, 0) == 0;
  regfree(&compiled);
  return matches;
}

struct OutputForm {
  std::string_view ending;
  std::string_view pattern;
};

constexpr std::string_view kMapForm = "GODWITMP";
constexpr std::string_view kStandInForm = R"(."version": 1, "positions": )";
constexpr std::string_view kPlacedForm = ".\n  \"version\": 1,\n  \"placed\": true";

// The two files that users edit must match to their end.
constexpr auto kOutputForms = std::to_array<OutputForm>({
    {"", kMapForm},
    {"trajectory.csv", "t_s,lat_deg,lon_deg,alt_m,vn_mps,ve_mps,vd_mps,roll_deg,pitch_deg,yaw_deg,radius95_m,aiding\n"},
    {".tum", "# version 1: forward-right-down body in north-east-down at lat "},
    {"track.geojson", R"(."type": "FeatureCollection", "version": 1, "features": )"},
    {"track.kml",
     "<.xml[^>]*>\n<kml xmlns=[^>]*><Document>\n<name>[^<]*</name>\n"
     "(<Placemark><name>estimate</name><Style><LineStyle><color>ffb27200|</Document></kml>\n$)"},
    {".html",
     "<!DOCTYPE html>\n(<[^\n]*\n){4}<meta "
     "http-equiv=\"Content-Security-Policy\"[^\n]*\n<title>(Godwit|Sweep|Campaign): "},
    {"summary.json", ".\n  \"version\": 1,\n  (\"godwit\": |\"system\": \"[a-z-]+\",\n  \"(frames|warnings)\")"},
    {"summary.json", kStandInForm},
    {"location.json", ".\n  \"version\": 1,\n  \"placed\": "},
    {"config.yaml",
     "# Each comment gives the sigma that was found[^\n]*\nversion: 1\nimu:\n  gyro_noise_density:~accel_noise_density:"
     "~mag:\n  bias_b_nt:~# sigma~bias_sigma_nt:~soft_iron:~# sigma~soft_iron_sigma:~airspeed:\n  scale:~# sigma~"
     "scale_sigma:~gnss:\n  delay_s:~# sigma~delay_sigma_s:~$"},
    {"camera.yaml",
     "version: 1\nsensor_type: camera\nT_BS:\n  cols: 4\n  rows: 4\n  data:~origin: imu\ntimeshift_cam_imu:~"
     "clock_drift:~readout_s:~resolution:~camera_model: pinhole\nintrinsics:~distortion_model: [a-z-]+\n"
     "distortion_coefficients:~sigmas:\n  focal_share:~centre_px:~k1_k2:~readout_s:~mount_rad:~"
     "# about the body's axes\n  timeshift_s:~clock_drift:~$"},
});

/// By the TIFF tags for one sample a pixel, differences, and tiles of 128 pixels, beside its map.
bool is_mosaic_of_0_1(const std::filesystem::path& file) {
  const std::string head = head_of(file);
  const auto has_tag = [&](std::string_view tag) { return head.find(tag) != std::string::npos; };
  return file.extension() == ".tif" && begins_like(std::filesystem::path(file).replace_extension(), kMapForm) &&
         has_tag("\x15\x01\x03\0\x01\0\0\0\x01\0"sv) && has_tag("\x3D\x01\x03\0\x01\0\0\0\x02\0"sv) &&
         has_tag("\x42\x01\x03\0\x01\0\0\0\x80\0"sv);
}

}  // namespace

bool is_output_of_0_1(const std::filesystem::path& file) {
  const std::string name = file.filename().string();
  const std::filesystem::path folder = file.parent_path();
  if (name == "overlay.png") return begins_like(folder / "location.json", kPlacedForm);
  if (name == "config.yaml" && begins_like(folder / "summary.json", kStandInForm))
    return begins_like(file, "version: 1\ndecimal_year:~weather_averaging_s:");
  return is_mosaic_of_0_1(file) || std::ranges::any_of(kOutputForms, [&](const OutputForm& form) {
           return name.ends_with(form.ending) && begins_like(file, form.pattern);
         });
}

}  // namespace godwit
