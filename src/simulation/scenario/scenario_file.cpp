#include "simulation/scenario/scenario_file.hpp"

#include <fmt/format.h>

#include <cmath>

#include "files/config_file.hpp"
#include "files/text.hpp"
#include "simulation/faults/field_faults.hpp"
#include "simulation/scenario/scenario_fields.hpp"

namespace godwit {
namespace {

constexpr std::string_view kBuiltInNames = "recovery, turns, home, field, foam, return or faults";

double read_limit(const ConfigNode& node) {
  const std::string text = lower_case(node.as_string());
  if (text == ".inf" || text == "+.inf") return kNever;
  return text == "-.inf" ? -kNever : node.as_double();
}

void read_fields(const ConfigNode& node, const ScenarioFields& fields, const std::filesystem::path& folder,
                 std::vector<std::string_view> keys = {});

/// Sets a field from its node.
struct FieldReader {
  const ConfigNode& node;
  const std::filesystem::path& folder;

  void operator()(const NumberField& field) const {
    const bool is_never = std::isinf(field.highest) && read_limit(node) == kNever;
    *field.value = is_never ? kNever : node.as_double(field.lowest, field.highest);
  }
  void operator()(const IntegerField& field) const {
    *field.value = static_cast<int>(node.as_integer(field.lowest, field.highest));
  }
  void operator()(const ChoiceField& field) const {
    const auto found = std::ranges::find(field.names, lower_case(node.as_string()));
    if (found == field.names.end()) {
      throw node.error(
          fmt::format("{} is not a choice; give one of {}", excerpt(node.as_string()), fmt::join(field.names, ", ")));
    }
    field.set(found - field.names.begin());
  }
  void operator()(const PathField& field) const {
    const bool is_none = node.is_empty() || node.as_string().empty();
    *field.value = is_none ? "" : std::filesystem::absolute(folder / node.as_string()).string();
  }
  void operator()(const ConfigField& field) const { *field.value = checked_config(node); }
  void operator()(std::string* text) const { *text = printable(node.as_string()); }
  void operator()(bool* flag) const { *flag = node.as_bool(); }
  void operator()(const ScenarioFields& fields) const { read_fields(node, fields, folder); }

  void operator()(Period* span) const {
    if (!node.is_map()) {
      const std::string word = node.is_list() || node.is_empty() ? "" : lower_case(node.as_string());
      if (word != "never" && word != "always")
        throw node.error("is no span; give never, always or {from_s: 200, to_s: 260}");
      *span = word == "never" ? Period{} : Period{.from_s = -kNever};
      return;
    }
    node.allow_keys({"from_s", "to_s"});
    const ConfigNode* from = node.find("from_s");
    const ConfigNode* to = node.find("to_s");
    *span = {from != nullptr ? read_limit(*from) : -kNever, to != nullptr ? read_limit(*to) : kNever};
    if (span->to_s <= span->from_s) throw node.error("ends before it starts; make to_s later than from_s");
  }

  void operator()(const DrawField& field) const {
    Draw& law = *field.value;
    const double width = field.highest - field.lowest;
    if (!node.is_map()) {
      law = {.mean = node.as_double(field.lowest, field.highest)};
    } else if (node.find("from") != nullptr || node.find("to") != nullptr) {
      node.allow_keys({"from", "to"});
      const double from = node.at("from").as_double(field.lowest, field.highest);
      law = Draw::uniform(from, node.at("to").as_double(from, field.highest));
    } else {
      node.allow_keys({"mean", "sigma", "min", "max", "min_magnitude"});
      law = {.mean = node.at("mean").as_double(field.lowest, field.highest),
             .sigma = node.at("sigma").as_double(0, width / 2)};
      if (const ConfigNode* min = node.find("min")) law.min = min->as_double(field.lowest, field.highest);
      if (const ConfigNode* max = node.find("max")) law.max = max->as_double(field.lowest, field.highest);
      if (const ConfigNode* least = node.find("min_magnitude")) law.min_magnitude = least->as_double(0, width);
      const double low = std::max(law.min, law.mean - 2.5 * law.sigma);
      const double high = std::min(law.max, law.mean + 2.5 * law.sigma);
      if (low > high || std::max(-low, high) < law.min_magnitude) {
        throw node.error("its limits leave almost nothing to draw; bring them within 2.5 sigma of the mean");
      }
    }
  }
};

void read_fields(const ConfigNode& node, const ScenarioFields& fields, const std::filesystem::path& folder,
                 std::vector<std::string_view> keys) {
  if (node.is_empty()) return;
  for (const ScenarioField& field : fields) keys.push_back(field.key);
  node.allow_keys(keys);
  for (const ScenarioField& field : fields) {
    if (const ConfigNode* value = node.find(field.key)) std::visit(FieldReader{*value, folder}, field.value);
  }
}

/// The checks that involve more than one setting.
void check_consistency(const Scenario& scenario, const ConfigNode& root) {
  const auto error = [&](std::string_view section, std::string_view problem) {
    const ConfigNode* node = root.find(section);
    return (node != nullptr ? *node : root).error(problem);
  };
  const Timeline& time = scenario.time;
  if (time.gnss_loss_s < time.start_s + 2) {
    throw error("time", "navigation needs GNSS to start; put gnss_loss_s at least 2 s after start_s");
  }
  if (time.end_s < time.gnss_loss_s + 1) {
    throw error("time", "the flight has no outage; put end_s at least 1 s after gnss_loss_s");
  }
  if (time.gnss_return_s <= time.gnss_loss_s) {
    throw error("time", "GNSS returns before it is lost; put gnss_return_s after gnss_loss_s");
  }
  const Draw& speed = scenario.mission.airspeed_mps;
  const double usual_mps = speed.is_uniform ? (speed.min + speed.max) / 2 : speed.mean;
  if (scenario.airframe == Airframe::kFoam ? usual_mps > 24 : usual_mps < 20)
    throw error("mission",
                "the airframe does not cruise at that airspeed_mps; give 20 to 38, or 12 to 24 with airframe: foam");
  try {
    std::ignore = parse_fault_kinds(scenario.faults.drawn);
  } catch (const InputError& unknown) {
    throw error("faults", unknown.what());
  }
  // Past its fold, a distortion polynomial maps two rays to one pixel.
  const CameraSettings& camera = scenario.camera;
  const double corner = (std::hypot(camera.width_px, camera.height_px) / 2 + 100) / camera.focal_px;
  for (double r = 0; r * (1 + r * r * (camera.k1 + r * r * camera.k2)) < corner; r += 0.01) {
    if (r > 4 || 1 + r * r * (3 * camera.k1 + 5 * r * r * camera.k2) < 0.1) {
      throw error("camera", "the lens does not reach the image's corners; raise focal_px, or bring k1 and k2 nearer 0");
    }
  }
}

Scenario read_scenario(const ConfigNode& root, const std::filesystem::path& file) {
  if (!root.is_map()) throw root.error("is not a scenario; 'godwit scenario turns' prints one to start from");
  root.check_version(kScenarioVersion);
  Scenario scenario;
  if (const ConfigNode* base = root.find("base")) {
    const std::optional<Scenario> built_in = built_in_scenario(base->as_string());
    if (!built_in) throw base->error(fmt::format("is not a built-in scenario; give {}", kBuiltInNames));
    scenario = *built_in;
  }
  scenario.name = printable(file.stem().string());
  read_fields(root, fields_of(scenario), file.parent_path(), {"version", "base"});
  check_consistency(scenario, root);
  return scenario;
}

}  // namespace

std::optional<Scenario> built_in_scenario(std::string_view name) {
  Scenario scenario{.name = lower_case(name)};
  if (scenario.name == "turns") {
    scenario.time.end_s = 500;
    scenario.mission.turns = 8;
    scenario.mission.changes_speed_and_altitude = false;
    WeatherLaws& weather = scenario.weather;
    weather.wind_veer_deg = {};
    for (RampLaw* ramp : {&weather.wind_mps, &weather.temperature_offset_k, &weather.pressure_offset_pa}) {
      ramp->change = {};
    }
  } else if (scenario.name == "home") {
    scenario.time.end_s = 7200;
    scenario.mission.changes_speed_and_altitude = false;
    scenario.mission.home_distance_m = 30'000;
  } else if (scenario.name == "field" || scenario.name == "foam" || scenario.name == "faults" ||
             scenario.name == "return") {
    scenario.time = {.start_s = 0, .gnss_loss_s = 120, .end_s = 1160};
    scenario.mission.height_m = 120;
    scenario.mission.turns = 3;
    scenario.mission.bank_deg = 20;
    scenario.mission.first_turn_s = {.mean = 15};
    scenario.mission.leg_s = Draw::uniform(5, 15);
    scenario.mission.changes_speed_and_altitude = false;
    // The aircraft holds its pressure altitude, and must stay clear of the trees.
    scenario.weather.pressure_offset_pa.change.sigma = 60;
    scenario.ground.relief = 0.5;
    scenario.camera = {.focal_px = 700, .k1 = -0.25, .k2 = 0.07};
    scenario.rig = RigFlaws::ordinary();
  } else if (scenario.name != "recovery") {
    return std::nullopt;
  }
  // These are long, or flown many times, and a quarter of the pixels is drawn much sooner.
  if (scenario.name == "faults" || scenario.name == "return" || scenario.name == "foam")
    scenario.camera = {.width_px = 512, .height_px = 384, .focal_px = 350, .k1 = -0.25, .k2 = 0.07};
  if (scenario.name == "faults") {
    scenario.time = {.start_s = 0, .gnss_loss_s = 80, .end_s = 200};
    scenario.mission.height_m = 200;
    scenario.faults.drawn = "random";
  } else if (scenario.name == "foam") {
    scenario.airframe = Airframe::kFoam;
    scenario.time.end_s = 750;
    scenario.mission.airspeed_mps = {.mean = 16, .sigma = 2, .min = 12, .max = 20};
    scenario.weather.wind_mps.initial = {.sigma = 3, .min = -5, .max = 5};
    scenario.weather.wind_mps.change = {.sigma = 1, .min = -2, .max = 2};
  } else if (scenario.name == "return") {
    // In still air it is then 30 km out.
    scenario.time = {.start_s = 0, .gnss_loss_s = 1035, .end_s = 5000};
    scenario.mission.height_m = 400;
    scenario.mission.turns = 1;
    scenario.mission.first_turn_s = {.mean = 1050};
    scenario.mission.returns_to_start = true;
    scenario.weather.wind_mps = {
        .initial{.sigma = 5}, .change{.sigma = 3, .min_magnitude = 2}, .start_s{.mean = 1250}, .length_s{.mean = 240}};
    scenario.faults.blank_frames = {1300, 1420};
    scenario.faults.blank_grey = 200;
  }
  return scenario;
}

std::string checked_config(const ConfigNode& node) {
  if (node.is_empty()) return "{}";
  Config any{.camera = CameraCalibration{}};
  merge_config(node, any);
  return node.as_one_line();
}

Scenario load_scenario(const std::string& name_or_file) {
  if (const std::optional<Scenario> built_in = built_in_scenario(name_or_file)) return *built_in;
  std::error_code error;
  if (!std::filesystem::exists(name_or_file, error)) {
    throw InputError(name_or_file,
                     fmt::format("is no file and no built-in scenario; give a YAML file, or {}", kBuiltInNames));
  }
  return read_scenario(ConfigNode::load(name_or_file), name_or_file);
}

Scenario parse_scenario(const std::string& yaml, const std::filesystem::path& file) {
  return read_scenario(ConfigNode::parse(yaml, file), file);
}

}  // namespace godwit
