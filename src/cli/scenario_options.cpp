#include "cli/scenario_options.hpp"

#include <fmt/format.h>

#include "cli/values.hpp"
#include "files/config_file.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"
#include "godwit/navigator.hpp"
#include "simulation/faults/field_faults.hpp"
#include "simulation/ground/ground.hpp"
#include "simulation/scenario/scenario_file.hpp"
#include "simulation/simulator.hpp"

namespace godwit {

Option scenario_option() {
  return {"SCENARIO", "", "recovery, turns, home, field, foam, return, faults, or a YAML file", true};
}

std::vector<Option> simulation_options(const std::vector<Option>& own) {
  std::vector<Option> options{scenario_option(), {"--out", "DIR", "Where the results and the report go", true}};
  options.insert(options.end(), own.begin(), own.end());
  options.push_back(
      {"--pilot", "SYSTEM", "Let this system fly and all others ride along, so that they share one rendering"});
  options.push_back({"--rig", "RIG", "ordinary has the ten flaws of a home-built rig, and ideal none"});
  options.push_back({"--vision", "KIND", "tracks gives navigation simulated points, which is far quicker; or frames"});
  options.push_back({"--config", "FILE", "Settings in YAML, laid over what navigation is told"});
  options.push_back({"--odometry", "KIND", "published gives the paper's systems the odometry as it ran it; or godwit"});
  options.push_back({"--faults", "KINDS", "Give each flight one or two field faults: random, none, or some kinds"});
  options.push_back({"--ground", "ORTHOPHOTO", "Fly over this georeferenced photo, mirrored past its edges"});
  options.push_back({"--dem", "DEM", "The elevation model under it"});
  options.push_back(
      {"--map", "[MAP]", "Give tight a degraded map of the ground, or this orthophoto or Godwit map", false, true});
  return options;
}

Scenario chosen_scenario(const Arguments& arguments) {
  Scenario scenario = load_scenario(arguments.at("SCENARIO"));
  for (const char* name : {"--ground", "--dem", "--out", "--record", "--config"}) {
    if (arguments.find(name) == "") throw InputError(fmt::format("{} is empty; give a path", name));
  }
  if (const auto file = arguments.find("--ground")) scenario.ground.orthophoto = *file;
  if (const auto file = arguments.find("--dem")) scenario.ground.dem = *file;
  if (const auto rig = choice_of(arguments, "--rig", {"ideal", "ordinary"})) {
    scenario.rig = *rig == 0 ? RigFlaws{} : RigFlaws::ordinary();
  }
  if (const auto odometry = choice_of(arguments, "--odometry", kOdometryNames)) {
    scenario.odometry = static_cast<OdometryKind>(*odometry);
  }
  if (const auto vision = choice_of(arguments, "--vision", {"frames", "tracks"}))
    scenario.vision = static_cast<Vision>(*vision);
  if (const auto file = arguments.find("--config")) scenario.config = checked_config(ConfigNode::load(*file));
  if (const auto kinds = arguments.find("--faults")) {
    scenario.faults.drawn = parse_fault_kinds(*kinds).empty() ? "none" : *kinds;
  }
  if (const auto name = arguments.find("--pilot")) scenario.pilot = system_named(*name);
  if (const auto file = arguments.find("--map")) {
    scenario.map.of_ground = file->empty() || *file == "degraded";
    scenario.map.file = scenario.map.of_ground ? "" : *file;
  }
  scenario = placed_on_its_ground(scenario);
  if (scenario.vision == Vision::kTracks && (scenario.map.of_ground || !scenario.map.file.empty()))
    throw InputError(
        "a map is matched against frames, and tracks have none; leave out the map, or give --vision frames");
  // A bad map or configuration stops the command, and not each flight.
  try {
    Scenario quick = scenario;
    quick.vision = Vision::kTracks;
    std::ignore = Navigator(Simulator(quick, 1, true).config());
  } catch (const std::invalid_argument& fault) {
    throw InputError(arguments.find("--config").value_or(arguments.at("SCENARIO")), fault.what());
  }
  return scenario;
}

Scenario chosen_filmed_scenario(const Arguments& arguments) {
  Scenario scenario = chosen_scenario(arguments);
  if (scenario.vision == Vision::kFrames) return scenario;
  throw InputError(arguments.at("SCENARIO"),
                   "has 'vision: tracks', and this command serves only frames; remove that line");
}

}  // namespace godwit
