#include <fmt/format.h>
#include <unistd.h>

#include <limits>

#include "cli/commands.hpp"
#include "cli/link_options.hpp"
#include "cli/scenario_options.hpp"
#include "cli/values.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"
#include "jobs/rehearse/firmware/parameter_file.hpp"
#include "jobs/rehearse/rehearsal.hpp"
#include "mavlink/setup/requirements.hpp"

namespace godwit {
namespace {

Firmware firmware_at(const std::filesystem::path& program) {
  const std::string name = lower_case(program.filename().string());
  const bool is_px4 = name.find("px4") != std::string::npos;
  if (access(program.c_str(), X_OK) != 0 || is_directory(program) ||
      (!is_px4 && name.find("plane") == std::string::npos))
    throw InputError(program, "is no firmware that can be run; give the arduplane or px4 program of a SITL build");
  return is_px4 ? Firmware::kPx4 : Firmware::kArduPilot;
}

Parameters chosen_parameters(const Arguments& arguments, const RehearsalOptions& options) {
  if (const auto file = arguments.find("--params")) {
    Parameters parameters = read_parameter_file(*file);
    const std::size_t left_out =
        std::erase_if(parameters, [](const auto& pair) { return !is_navigation_parameter(pair.first); });
    if (left_out > 0)
      say(fmt::format("{} of the parameters belong to an airframe or its hardware, and are left out", left_out));
    return parameters;
  }
  if (arguments.has("--stock")) return {};
  // Alone, the autopilot keeps those that help any dead reckoning.
  const FeedOptions feed = options.feed.value_or(FeedOptions{.message = PositionMessage::kReset});
  return wanted_parameters(options.firmware, options.outside || (options.runs_live && !options.feed)
                                                 ? PositionMessage::kOdometry
                                                 : feed.message.value_or(PositionMessage::kOdometry));
}

int run_rehearse(const Arguments& arguments) {
  const auto refuse_pair = [&](const char* one, const char* other) {
    if (arguments.has(one) && arguments.has(other))
      throw InputError(fmt::format("{}: cannot go with {}; leave one out", one, other));
  };
  for (const char* name : {"--send", "--mishap", "--record"}) {
    refuse_pair(name, "--alone");
    refuse_pair(name, "--mavlink");
  }
  refuse_pair("--params", "--stock");
  Arguments with_defaults = arguments;
  Arguments scenario;
  scenario.set("SCENARIO", arguments.find("--scenario").value_or("field"));
  scenario.set("--out", arguments.at("--out"));
  const bool runs_live = !arguments.has("--alone") && !arguments.has("--mavlink");
  const bool is_silent = arguments.find("--send") == "none";
  if (runs_live) with_defaults.set("--send", arguments.find("--send").value_or("auto"));
  if (arguments.find("--send") == "ublox") with_defaults.set("--receiver-port", "the firmware's");
  const auto seed = whole_number(arguments, "--seed", 0, std::numeric_limits<std::uint32_t>::max());
  const auto mishap = choice_of(arguments, "--mishap", {"none", "kill", "unplug"});
  RehearsalOptions options{
      .program = arguments.at("FIRMWARE"),
      .firmware = firmware_at(arguments.at("FIRMWARE")),
      .scenario = chosen_filmed_scenario(scenario),
      .seed = static_cast<std::uint32_t>(seed.value_or(1)),
      .distance_m = 1e3 * number_between(arguments, "--distance", 1, 50).value_or(10),
      .attack = static_cast<Attack>(choice_of(arguments, "--attack", {"jam", "slide", "jump", "test"}).value_or(0)),
      .mishap = static_cast<Mishap>(mishap.value_or(0)),
      .runs_live = runs_live,
      .feed = is_silent ? std::nullopt : chosen_feed(with_defaults),
      .records = arguments.has("--record"),
      .outside_images = chosen_frame_server(arguments),
      .out = arguments.at("--out")};
  if (options.scenario.mission.height_m < 60)
    throw InputError("--scenario: the aircraft climbs to its mission.height_m; make that 60 or more, as in field");
  if (options.attack == Attack::kTest) options.attack_length = std::chrono::seconds(60);
  if (const auto seconds = number_between(arguments, "--for", 1, 1e4)) options.attack_length = from_seconds(*seconds);
  if (const auto url = arguments.find("--mavlink")) options.outside = parse_link_address(*url);
  if (arguments.has("--images") && !options.outside) throw InputError("--images: nothing runs outside; give --mavlink");
  options.has_camera = runs_live ? !arguments.has("--no-camera") : arguments.has("--images");
  options.parameters = chosen_parameters(arguments, options);
  const std::string failure = rehearse(options, say);
  if (!failure.empty())
    throw std::runtime_error(fmt::format("{}; see {}", failure, (options.out / "report.html").string()));
  say("The report is " + (options.out / "report.html").string());
  return 0;
}

}  // namespace

Command rehearse_command() {
  return {
      "rehearse",
      "Let a real ArduPlane or PX4 firmware fly out, lose GNSS and come home",
      {{"FIRMWARE", "", "The arduplane or px4 program of a SITL build", true},
       {"--out", "DIR", "Where the results and the firmware's own log go", true},
       {"--params", "FILE", "Your parameters, as a ground station saves them; by default those that check asks for"},
       {"--stock", "", "Change no parameter for Godwit"},
       {"--send", "MESSAGE", "As for live, or none; by default auto"},
       {"--switch", "", "As for live"},
       {"--send-wind", "", "As for live"},
       {"--alone", "", "Fly without Godwit"},
       {"--no-camera", "", "Give Godwit no frames"},
       {"--distance", "KM", "How far out GNSS is attacked; by default 10"},
       {"--attack", "KIND", "jam, the default; slide, at 3 m/s; jump, by 2 km; or test, by the pilot's switch"},
       {"--for", "SECONDS", "How long the attack lasts; by default to the end, and a test 60"},
       {"--mishap", "KIND", "kill Godwit or unplug the camera for 30 s, a minute into the attack"},
       {"--scenario", "SCENARIO", "The weather, ground, camera and rig; by default field"},
       {"--seed", "N", "Picks the route, weather, sensors and ground; by default 1"},
       {"--record", "", "Keep live's recording, in DIR/flight"},
       {"--mavlink", "URL", "Fly in real time for a live or check that you run yourself, such as udpout://:14540"},
       {"--images", "URL", "Serve the frames for that here, such as tcp://127.0.0.1:5600"}},
      run_rehearse};
}

}  // namespace godwit
