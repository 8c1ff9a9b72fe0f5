// The Navigator in plain Python types. _navigator.py adds NumPy, so that one build serves every NumPy version.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "core/geometry/so3.hpp"
#include "files/config_file.hpp"
#include "files/partial.hpp"
#include "godwit/map.hpp"
#include "godwit/navigator.hpp"
#include "logs/calibration_file.hpp"

namespace godwit {
namespace {

namespace py = pybind11;
using namespace py::literals;
using Triple = std::array<double, 3>;
using Maybe = std::optional<double>;
using MaybeText = std::optional<std::string>;

Eigen::Vector3d vector_of(const Triple& v) { return {v[0], v[1], v[2]}; }
Triple triple_of(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }

Navigator make_navigator(const MaybeText& config_file, const MaybeText& settings, const MaybeText& camera,
                         const MaybeText& imu, const MaybeText& system, const MaybeText& map) {
  Config config;
  Notes notes;
  if (imu) read_imu_calibration(*imu, config.imu, notes);
  if (camera) config.camera = read_camera_calibration(*camera, {}, notes);
  if (config_file) merge_config(ConfigNode::load(*config_file), config);
  if (settings) merge_config(ConfigNode::parse(*settings, "config"), config);
  if (map) config.map = open_map_file(*map);
  if (system) config.system = system_named(*system);
  for (const std::string& warning : notes.warnings()) {
    if (PyErr_WarnEx(PyExc_UserWarning, warning.c_str(), 2) < 0) throw py::error_already_set();
  }
  try {
    return Navigator(config);
  } catch (const std::invalid_argument& fault) {
    throw InputError(fault.what());
  }
}

void push_gnss(Navigator& navigator, std::int64_t t_ns, const Triple& place, const std::optional<Triple>& velocity_n,
               Maybe sigma_horizontal_m, Maybe sigma_vertical_m, Maybe sigma_velocity_mps, bool is_jammed,
               bool is_spoofed) {
  GnssSample fix{.time = Time(t_ns),
                 .position = {radians(place[0]), radians(place[1]), place[2]},
                 .sigma_horizontal_m = sigma_horizontal_m,
                 .sigma_vertical_m = sigma_vertical_m,
                 .sigma_velocity_mps = sigma_velocity_mps,
                 .is_jammed = is_jammed,
                 .is_spoofed = is_spoofed};
  if (velocity_n) fix.velocity_ne = vector_of(*velocity_n).head<2>();
  if (velocity_n && !std::isnan((*velocity_n)[2])) fix.velocity_down_mps = (*velocity_n)[2];
  navigator.push(fix);
}

void push_image(Navigator& navigator, std::int64_t t_ns, const py::buffer& image) {
  const py::buffer_info pixels = image.request();
  if (pixels.format != "B" || pixels.ndim != 2 || pixels.size > INT32_MAX || pixels.strides[1] != 1)
    throw InputError("the image is not 8-bit grey; give an array of uint8 with the shape (height, width)");
  navigator.push(ImageSample{Time(t_ns), static_cast<const std::uint8_t*>(pixels.ptr),
                             static_cast<int>(pixels.shape[1]), static_cast<int>(pixels.shape[0]), pixels.strides[0]});
}

py::object estimate_of(const Navigator& navigator) {
  const std::optional<Estimate> estimate = navigator.estimate();
  if (!estimate) return py::none();
  const Eigen::Matrix3d& R = estimate->R_n_b;
  std::optional<std::array<std::array<double, 9>, 9>> covariance_n;
  if (estimate->covariance_n) {
    covariance_n.emplace();
    for (int i = 0; i < 81; ++i) (*covariance_n)[i / 9][i % 9] = (*estimate->covariance_n)(i / 9, i % 9);
  }
  return py::dict("t_ns"_a = estimate->time.count(), "lat_deg"_a = degrees(estimate->position.lat_rad),
                  "lon_deg"_a = degrees(wrap_angle(estimate->position.lon_rad)), "alt_m"_a = estimate->position.alt_m,
                  "velocity_n"_a = triple_of(estimate->velocity_n),
                  "R_n_b"_a = std::array{triple_of(R.row(0)), triple_of(R.row(1)), triple_of(R.row(2))},
                  "radius95_m"_a = estimate->radius95_m, "aiding"_a = to_string(estimate->aiding),
                  "wind_n"_a = estimate->wind_n ? std::optional(triple_of(*estimate->wind_n)) : std::nullopt,
                  "resets"_a = estimate->resets, "phase"_a = to_string(estimate->phase),
                  "covariance_n"_a = covariance_n);
}

py::dict health_of(const Navigator& navigator) {
  const auto row = [](const SensorHealth& one) {
    return py::make_tuple(to_string(one.state), one.received, one.used, one.skipped, one.rejected);
  };
  const Health health = navigator.health();
  return py::dict("imu"_a = row(health.imu), "mag"_a = row(health.mag), "baro"_a = row(health.baro),
                  "airspeed"_a = row(health.airspeed), "gnss"_a = row(health.gnss), "camera"_a = row(health.camera),
                  "map"_a = row(health.map), "trail"_a = row(health.trail));
}

void write_whole_folder(const std::string& path, const py::function& fill) {
  try {
    remove_abandoned_partials(std::filesystem::path(path).parent_path());
    Partial folder(path, Partial::Kind::kFolder);
    fill(py::bytes(folder.path().string()));
    folder.put_in_place();
  } catch (const std::system_error& fault) {
    PyErr_SetString(PyExc_OSError, fault.what());
    throw py::error_already_set();
  }
}

void define_module(py::module_& module) {
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError).doc() =
      "A fault in a file or a setting. The message names the place and the remedy.";
  module.def("write_whole_folder", &write_whole_folder);
  py::class_<Navigator>(module, "Navigator")
      .def(py::init(&make_navigator))
      .def("push_imu",
           [](Navigator& navigator, std::int64_t t_ns, const Triple& rate_b, const Triple& force_b) {
             navigator.push(ImuSample{Time(t_ns), vector_of(rate_b), vector_of(force_b)});
           })
      .def("push_mag",
           [](Navigator& navigator, std::int64_t t_ns, const Triple& field_b_nt) {
             navigator.push(MagSample{Time(t_ns), vector_of(field_b_nt)});
           })
      .def("push_baro",
           [](Navigator& navigator, std::int64_t t_ns, double pressure_pa, Maybe temperature_k) {
             navigator.push(BaroSample{Time(t_ns), pressure_pa, temperature_k});
           })
      .def("push_airspeed",
           [](Navigator& navigator, std::int64_t t_ns, double speed_mps, bool is_indicated, Maybe alpha_rad,
              Maybe beta_rad) {
             navigator.push(AirspeedSample{Time(t_ns), speed_mps, is_indicated, alpha_rad, beta_rad});
           })
      .def("push_gnss", &push_gnss)
      .def("push_image", &push_image)
      .def("estimate", &estimate_of)
      .def("health", &health_of)
      .def("warnings", &Navigator::warnings);
}

}  // namespace
}  // namespace godwit

PYBIND11_MODULE(_core, module) { godwit::define_module(module); }
