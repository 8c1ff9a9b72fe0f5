#include "jobs/rehearse/rehearsal.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

#include "files/config_file.hpp"
#include "files/input_error.hpp"
#include "files/text.hpp"
#include "files/whole_file.hpp"
#include "jobs/rehearse/autopilot_sensors.hpp"
#include "jobs/rehearse/companion.hpp"
#include "jobs/rehearse/ground_station.hpp"
#include "jobs/rehearse/rehearsal_track.hpp"
#include "mavlink/feed/position_messages.hpp"
#include "reports/html_page.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

constexpr Time kRowStep = 200ms;
constexpr Time kLongestWaitToArm = 150s;
constexpr Time kPilotsDelay = 10s;  // from the attack until the return is asked for
// From the attack.
constexpr Time kMishapStart = 60s;
constexpr Time kMishapEnd = 90s;
constexpr double kWindChangeMps = 4;
constexpr double kWindChangeStartS = 20;
constexpr double kWindChangeS = 120;
// The renderer has no texture fine enough for less.
constexpr double kLowestViewM = 25;

// Its clock begins with the firmware's, and its date is the one that both firmwares' magnetic tables know best.
constexpr double kRehearsalYear = 2025;
constexpr Time kRehearsalUnixStart = 1'735'732'800s;

Scenario for_rehearsal(Scenario scenario) {
  scenario.time = {.start_s = 0, .gnss_loss_s = 1e4, .end_s = 2e4};
  scenario.site.year = kRehearsalYear;
  return scenario;
}

std::filesystem::path new_folder(const std::filesystem::path& folder) {
  make_output_folder(folder);
  return std::filesystem::absolute(folder);
}

class Rehearsal {
 public:
  Rehearsal(const RehearsalOptions& options, const std::function<void(const std::string&)>& say)
      : options_(options),
        say_(say),
        scenario_(for_rehearsal(options.scenario)),
        simulator_(scenario_, options.seed, options.has_camera, Outset::kOnCatapult),
        sensors_(scenario_, options.seed, options.attack),
        home_(simulator_.truth().body.position),
        sensed_(sensors_.read(simulator_, std::nullopt, true)),
        sitl_(start_firmware()),
        station_(sitl_->radio(), options.firmware, route(), [this](const std::string& text) { note("station", text); }),
        companion_(options, write_config(), *sitl_, kRehearsalUnixStart,
                   [this](const std::string& text) { note("live", text); }) {
    const double bearing_rad = 2 * kPi * Random(options.seed, "wind after the attack").uniform();
    wind_change_n_ << kWindChangeMps * std::cos(bearing_rad), kWindChangeMps * std::sin(bearing_rad), 0;
    if (!sitl_->is_isolated())
      say("warning: this system allows the firmware no network of its own, so it may listen on every interface");
  }

  std::string fly() {
    for (Controls controls{.throttle = 0}; !ending_;) {
      const double share = (to_seconds(since(attacked_).value_or(0s)) - kWindChangeStartS) / kWindChangeS;
      simulator_.advance(controls, std::clamp(share, 0.0, 1.0) * wind_change_n_);
      const SensedInstant before = std::exchange(sensed_, sensors_.read(simulator_, attacked_for(), !armed_));
      controls = sitl_->step(before, sensed_);
      companion_.step(now(), simulator_.readings().frame);
      if (now() % 20ms == 0ms) station_.listen(now());
      if (now() % kRowStep == 0ms) direct(track_.emplace_back(row()));
    }
    write_results();
    return came_home() ? "" : verdict();
  }

 private:
  /// Home lies inside the circle that it flies.
  [[nodiscard]] bool came_home() const { return loiter_ne_ && loiter_ne_->norm() < kLoiterRadiusM; }
  [[nodiscard]] std::string verdict() const {
    if (!loiter_ne_) return ending_.value_or("");
    return fmt::format("the aircraft {}, and loiters {:.0f} m from it", came_home() ? "came home" : "did not come home",
                       loiter_ne_->norm());
  }
  [[nodiscard]] Time now() const { return simulator_.truth().time; }
  [[nodiscard]] std::optional<Time> since(std::optional<Time> event) const {
    return event ? std::optional(now() - *event) : std::nullopt;
  }
  [[nodiscard]] std::optional<Time> attacked_for() const {
    return since(attacked_) < options_.attack_length.value_or(Time::max()) ? since(attacked_) : std::nullopt;
  }
  [[nodiscard]] double cruise_height_m() const {
    return scenario_.site.ground_alt_m + scenario_.mission.height_m - home_.alt_m;
  }

  [[nodiscard]] std::unique_ptr<Sitl> start_firmware() const {
    // Uncalibrated, the rig's tube can be so far out that the autopilot drops it, and has no dead reckoning to beat.
    const double airspeed_scale = 1 / simulator_.airspeed_gain();
    const SitlOptions options{
        .program = std::filesystem::absolute(options_.program),
        .folder = new_folder(options_.out / "firmware"),
        .parameters = options_.parameters,
        .unix_start = kRehearsalUnixStart,
        .cruise_mps = simulator_.mission().airspeed_mps,
        .airspeed_scale = airspeed_scale * (1 + Random(options_.seed, "airspeed calibration").normal(0.02)),
        .height_m = cruise_height_m(),
        .seed = options_.seed,
        .froude_share = froude_share(scenario_.airframe),
        .has_second_receiver = options_.feed && options_.feed->message == PositionMessage::kUblox};
    return options_.firmware == Firmware::kPx4 ? start_px4(options) : start_arduplane(options, sensed_);
  }

  [[nodiscard]] Config write_config() const {
    Config config = simulator_.config();
    config.alignment.reset();  // it holds only at the very first sample
    write_whole_file(options_.out / "config.yaml", to_yaml(config));
    if (!options_.outside_images.empty())
      say_(fmt::format("Waiting for godwit live, with --config {}", (options_.out / "config.yaml").string()));
    return config;
  }

  // A climb into the wind and a leg across it, which give navigation its turns, and then straight out.
  [[nodiscard]] std::vector<Geodetic> route() const {
    const double upwind_rad = to_euler(sensed_.truth.body.R_n_b).yaw_rad;
    const auto point = [&](double bearing_rad, double distance_m, double height_m) {
      Geodetic at =
          LocalEarth(home_).moved(distance_m * Eigen::Vector3d(std::cos(bearing_rad), std::sin(bearing_rad), 0));
      at.alt_m = height_m;
      return at;
    };
    return {point(0, 0, 0), point(upwind_rad, 400, cruise_height_m() / 2), point(upwind_rad, 700, cruise_height_m()),
            point(upwind_rad + 1, 800, cruise_height_m()),
            point(simulator_.mission().bearing_rad, options_.distance_m + 3000, cruise_height_m())};
  }

  [[nodiscard]] RehearsalRow row() {
    const auto from_home = [&](const Geodetic& at) -> Eigen::Vector2d {
      return local_position(at, home_, Firmware::kOther).head<2>();
    };
    const BodyState& body = simulator_.truth().body;
    RehearsalRow row{now(), attacked_for().has_value(), from_home(body.position), simulator_.height_above_ground_m(),
                     to_euler(body.R_n_b)};
    if (const std::optional<Geodetic> at = station_.position_at(now())) row.autopilot_ne = from_home(*at);
    if (sensed_.has_gnss) row.gnss_ne = row.true_ne + sensed_.gnss_error_n.head<2>();
    row.is_testing = companion_.is_testing();
    row.autopilot_accuracy_m = station_.accuracy_m();
    if (const std::optional<Estimate> estimate = companion_.estimate()) {
      row.godwit_ne = from_home(estimate->position);
      row.radius95_m = estimate->radius95_m;
      row.aiding = estimate->aiding;
    }
    return row;
  }

  void mark(std::optional<Time>& event, bool has_come, const std::string& text) {
    if (event || !has_come) return;
    event = now();
    note("rehearsal", text);
  }

  // The pilot, the attacker and the mishaps.
  void direct(const RehearsalRow& row) {
    const bool is_whole_second = now() % 1s == 0s;
    if (is_whole_second) station_.set(sitl_->sensor_parameters(sensed_));
    if (is_whole_second && !armed_) station_.ask_to_start();
    mark(armed_, station_.is_ready_for_launch(), "Armed");
    if (since(armed_) > 3s) simulator_.launch();
    const bool is_test = options_.attack == Attack::kTest;
    const bool is_out = row.true_ne.norm() > options_.distance_m && since(armed_) > 90s;
    mark(attacked_, is_out && now() % 1s == 800ms,
         is_test                           ? "The switch goes high"
         : options_.attack == Attack::kJam ? "GNSS is jammed"
                                           : "GNSS is spoofed");
    mark(restored_, attacked_ && !attacked_for(), is_test ? "The switch goes back" : "GNSS is left alone");
    if (is_test || options_.firmware == Firmware::kArduPilot) station_.hold_switch(is_test && attacked_for());
    if (is_whole_second && since(attacked_) > kPilotsDelay && !station_.is_returning()) station_.ask_to_return();
    mark(arrived_, station_.is_returning() && row.autopilot_ne && row.autopilot_ne->norm() < 1.25 * kLoiterRadiusM,
         "The autopilot takes itself to be home");

    const bool has_mishap = options_.mishap != Mishap::kNone && since(attacked_) > kMishapStart;
    mark(broken_, has_mishap, options_.mishap == Mishap::kKill ? "Godwit is killed" : "The camera is unplugged");
    mark(mended_, broken_ && since(attacked_) > kMishapEnd, "That is mended");
    const Mishap mishap = broken_ && !mended_ ? options_.mishap : Mishap::kNone;
    companion_.power(mishap != Mishap::kKill);
    simulator_.switch_camera(mishap == Mishap::kNone && row.height_m > kLowestViewM);
    judge_end(row);
  }

  void judge_end(const RehearsalRow& row) {
    constexpr Time kJoiningTheCircle = 30s;
    const Time longest_leg = from_seconds(options_.distance_m / (10 * square(froude_share(scenario_.airframe)))) + 240s;
    if (arrived_) loiter_ne_ = loiter_centre_ne(track_, *arrived_ + kJoiningTheCircle);
    if (loiter_ne_) {
      ending_ = "";
    } else if (!(row.height_m > 0)) {
      ending_ = "the aircraft hit the ground";
    } else if (!armed_ && now() > kLongestWaitToArm) {
      ending_ = "the autopilot did not arm";
    } else if (since(attacked_ ? attacked_ : armed_) > longest_leg) {
      ending_ = attacked_ ? "the aircraft did not reach a loiter at home" : "the aircraft did not fly out";
    }
  }

  void note(std::string_view from, const std::string& text) {
    // Until it arms, the autopilot repeats its reasons every second.
    if (text.starts_with("At ") || (!armed_ && !complaints_.insert(text).second)) return;
    const std::string line = fmt::format("{:6.1f} s  {:9}  {}", to_seconds(now()), from, printable(trimmed(text)));
    messages_.write(line + "\n");
    messages_.flush();
    said_.push_back({now(), std::string(from), std::string(trimmed(text))});
    if (from == "rehearsal" || (from == "station" && text.find("Godwit") != std::string::npos)) say_(line);
  }

  void write_results() {
    const auto per_second = [&](std::uint64_t count) {
      return std::round(10 * static_cast<double>(count) / to_seconds(now())) / 10;
    };
    nlohmann::ordered_json summary{{"version", 1},
                                   {"firmware", station_.set_up().firmware_text()},
                                   {"seed", options_.seed},
                                   {"failure", ending_.value_or("")},
                                   {"loiter_from_home_m", nullptr},
                                   {"end_from_home_m", std::round(track_.back().true_ne.norm())}};
    if (loiter_ne_) summary["loiter_from_home_m"] = std::round(10 * loiter_ne_->norm()) / 10;
    summary["came_home"] = came_home();
    add_figures(track_, summary);
    Debrief debrief = debrief_of(track_);
    for (const SwitchTestScore& test : score_switch_tests(debrief)) {
      summary["switch_tests"].push_back({{"from_s", to_seconds(test.span.from)},
                                         {"to_s", to_seconds(test.span.to)},
                                         {"horizontal_m", test.final_m},
                                         {"radius95_m", test.radius95_m},
                                         {"autopilot_from_godwit_m", test.autopilot_apart_m.value_or(NAN)}});
    }
    summary["radio"] = {{"forwarded_bytes_per_s", per_second(station_.forwarded_bytes())},
                        {"radii_per_s", per_second(station_.radii_heard())}};
    summary["live"] = nlohmann::ordered_json::parse(companion_.finish());
    if (summary["live"].is_object()) summary["live"].erase("latency_ms");  // it takes no time on this clock
    if (loiter_ne_) note("rehearsal", fmt::format("The loiter's centre is {:.0f} m from home", loiter_ne_->norm()));
    debrief.messages = said_;
    write_whole_file(
        options_.out / "report.html",
        html_page("Godwit: a rehearsal with " + station_.set_up().firmware_text(),
                  html_verdict("In simulation, " + verdict() + ".") + debrief_html(debrief), "{}", debrief_script()));
    write_whole_file(options_.out / "track.csv", track_csv(track_));
    write_whole_file(options_.out / "summary.json", summary.dump(1) + "\n");
  }

  const RehearsalOptions& options_;
  const std::function<void(const std::string&)>& say_;
  Scenario scenario_;
  Simulator simulator_;
  AutopilotSensors sensors_;
  Geodetic home_;
  SensedInstant sensed_;
  std::unique_ptr<Sitl> sitl_;
  GrowingFile messages_{options_.out / "messages.txt"};
  std::vector<Debrief::Message> said_;
  std::set<std::string> complaints_;
  GroundStation station_;
  Companion companion_;
  Eigen::Vector3d wind_change_n_;
  RehearsalTrack track_;
  std::optional<Time> armed_;
  std::optional<Time> attacked_;
  std::optional<Time> restored_;
  std::optional<Time> broken_;
  std::optional<Time> mended_;
  std::optional<Time> arrived_;
  std::optional<Eigen::Vector2d> loiter_ne_;
  std::optional<std::string> ending_;  // empty text for a good one
};

}  // namespace

std::string rehearse(const RehearsalOptions& options, const std::function<void(const std::string&)>& say) {
  // The firmware and the logs write in place, so a rehearsal replaces nothing at all.
  for (const char* name :
       {"firmware", "config.yaml", "messages.txt", "companion.tlog", "track.csv", "summary.json", "report.html"}) {
    if (exists(symlink_status(options.out / name)))
      throw InputError(options.out / name, "exists already; move it away, or give another --out");
  }
  return Rehearsal(options, say).fly();
}

}  // namespace godwit
