#include <gmock/gmock.h>

#include "files/input_error.hpp"
#include "simulation/scenario/scenario_file.hpp"

namespace godwit {
namespace {

TEST(ScenarioFile, APrintedScenarioReadsBackTheSame) {
  for (const char* name : {"recovery", "turns", "home"}) {
    Scenario scenario = load_scenario(name);
    scenario.name = "a \"b\": #c \\ é";
    scenario.site.lat_deg = 0.1 + 0.2;
    scenario.faults.false_gnss.from_s = 5;
    scenario.sensors.barometer = Grade::kWorst;
    const Scenario again = parse_scenario(to_yaml(scenario), "copy.yaml");
    EXPECT_EQ(to_yaml(again), to_yaml(scenario));
    EXPECT_EQ(again.name, scenario.name);
    EXPECT_EQ(again.site.lat_deg, scenario.site.lat_deg);
    EXPECT_EQ(again.sensors.barometer, Grade::kWorst);
  }
}

TEST(ScenarioFile, ChangesItsBaseAndFindsFilesBesideItself) {
  const Scenario scenario =
      parse_scenario("base: turns\nmission: {airspeed_mps: 25}\nground: {orthophoto: a.tif}", "/maps/low.yaml");
  EXPECT_EQ(scenario.name, "low");
  EXPECT_EQ(scenario.mission.turns, 8);
  EXPECT_EQ(scenario.mission.airspeed_mps.mean, 25);
  EXPECT_EQ(scenario.mission.airspeed_mps.sigma, 0);
  EXPECT_EQ(scenario.ground.orthophoto, "/maps/a.tif");
}

TEST(ScenarioFile, NamesTheLineTheKeyAndTheRemedy) {
  for (const auto& [text, expected] : std::initializer_list<std::pair<const char*, const char*>>{
           {"name: x\nmission:\n  turms: 3", "bad.yaml:3: .*turms.*turns"},
           {"sensors: {magnetometer: worst}", "sensors.magnetometer: .*better, baseline, worse$"},
           {"camera: {width_px: 5}", "camera.width_px: .*128"},
           {"camera: {focal_px: 400, k1: -0.4}", "camera: .*raise focal_px"},
           {"time: {end_s: 50}", "time: .*after gnss_loss_s"},
           {"time: {end_s: .inf}", "time.end_s: "},
           {"mission: {airspeed_mps: {mean: 25, sigma: 1, min: 30}}", "airspeed_mps: .*2.5 sigma"},
           {"faults: {blank_frames: {from_s: 9, to_s: 3}}", "blank_frames: ends before"},
           {"base: landing", "base: .*recovery, turns, home, field, foam, return or faults"},
           {"version: 2", "version"},
           {"just words", "godwit scenario turns"}}) {
    const std::string yaml = text;
    EXPECT_THAT([&] { static_cast<void>(parse_scenario(yaml, "bad.yaml")); },
                testing::ThrowsMessage<InputError>(testing::ContainsRegex(expected)));
  }
}

}  // namespace
}  // namespace godwit
