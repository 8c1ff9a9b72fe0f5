#include <fmt/format.h>

#include <csignal>

#include "cli/commands.hpp"
#include "cli/link_options.hpp"
#include "cli/values.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"
#include "jobs/check/check.hpp"
#include "jobs/live/camera/camera.hpp"

namespace godwit {
namespace {

int run_check(const Arguments& arguments) {
  CheckOptions options{.link = chosen_link(arguments),
                       .feed = chosen_feed(arguments).value_or(FeedOptions{}),
                       .images = arguments.find("--images").value_or("")};
  if (arguments.has("--images") && !is_camera_stream(options.images))
    throw InputError("--images: is no camera; give a device, pipe or stream, or run 'godwit inspect' on files");
  if (const auto seconds = number_between(arguments, "--seconds", 1, 600)) options.length = from_seconds(*seconds);
  std::signal(SIGPIPE, SIG_IGN);
  say(options.images.empty() ? "Listening"
                             : "Listening. Hold the aircraft with the camera on something far away, and rock it");
  const CheckReport report = check_before_flight(options);
  fmt::print("{}", printable(report.text()));
  return report.is_ready() ? 0 : 1;
}

}  // namespace

Command check_command() {
  return {"check", "Test the autopilot's set-up, the link and the camera before a flight",
          link_options({{"--images", "SOURCE", "The camera, as for live"},
                        {"--send", "MESSAGE", "What live is to send; by default auto"},
                        {"--seconds", "SECONDS", "How long to measure; by default 10"}}),
          run_check};
}

}  // namespace godwit
