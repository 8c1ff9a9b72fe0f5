#include <limits>

#include "cli/commands.hpp"
#include "cli/link_options.hpp"
#include "cli/scenario_options.hpp"
#include "cli/values.hpp"
#include "jobs/standin/stand_in.hpp"

namespace godwit {
namespace {

int run_stand_in(const Arguments& arguments) {
  const auto seed = whole_number(arguments, "--seed", 0, std::numeric_limits<std::uint32_t>::max());
  const StandInOptions options{.scenario = chosen_filmed_scenario(arguments),
                               .seed = static_cast<std::uint32_t>(seed.value_or(1)),
                               .link = chosen_link(arguments),
                               .images = chosen_frame_server(arguments),
                               .out = arguments.at("--out"),
                               .speed = number_between(arguments, "--speed", 0.1, 100).value_or(1)};
  const std::string failure = stand_in(options, say);
  if (!failure.empty()) throw std::runtime_error(failure);
  return 0;
}

}  // namespace

Command stand_in_command() {
  std::vector<Option> options = link_options(
      {{"--out", "DIR", "Where the settings for live and the summary go", true},
       {"--images", "URL", "Serve the frames here, such as tcp://127.0.0.1:5600; by default there is no camera"},
       {"--seed", "N", "Picks the mission, weather, sensors and ground; by default 1"},
       {"--speed", "FACTOR", "Against real time; at any but 1, live needs --camera-clock autopilot"}});
  options.insert(options.begin(), scenario_option());
  return {"stand-in", "Play the autopilot and the camera, to try live on the bench", options, run_stand_in};
}

}  // namespace godwit
