// ArduPilot's JSON interface takes the IMU, the airspeed and the pose. From the pose it makes its own compass,
// barometer and receiver, which get the rig's errors through parameters.

#include <fmt/format.h>
#include <sys/socket.h>

#include "files/whole_file.hpp"
#include "jobs/rehearse/firmware/parameter_file.hpp"
#include "jobs/rehearse/firmware/sitl.hpp"
#include "mavlink/feed/position_messages.hpp"

namespace godwit {
namespace {

constexpr std::string_view kGodwitLua =
#include "godwit.lua.inc"
    ;

// Where a name changed between versions, both are here.
constexpr std::string_view kArduPlaneAirframe = R"(
  SERIAL1_PROTOCOL 2  SERIAL1_BAUD 57  SERIAL2_PROTOCOL 2  SERIAL2_BAUD 921  FLTMODE_CH 0  THR_FAILSAFE 0
  SERVO1_MIN 1000  SERVO1_MAX 2000  SERVO2_MIN 1000  SERVO2_MAX 2000  SERVO3_MIN 1000  SERVO3_MAX 2000
  SERVO4_MIN 1000  SERVO4_MAX 2000  RC3_MIN 1000  RC3_TRIM 1000
  ARSPD_USE 1  AIRSPEED_MIN 20  AIRSPEED_MAX 38  SCALING_SPEED 29  TRIM_THROTTLE 35  ROLL_LIMIT_DEG 35
  PTCH_RATE_FF 0.5  KFF_RDDRMIX 0.2  NAVL1_PERIOD 20  WP_RADIUS 100  RTL_ALTITUDE -1
  COMPASS_OFS_X 1  COMPASS_OFS_Y 1  COMPASS_OFS_Z 1  COMPASS_USE2 0  COMPASS_USE3 0  SIM_MAG_RND 3
  SIM_GPS_ACC 2.1  SIM_GPS1_ACC 2.1  SIM_GPS_NOISE 2  SIM_GPS1_NOISE 2  SIM_RATE_HZ 400  SIM_TERRAIN 0  TERRAIN_ENABLE 0)";

struct ServoPacket {
  std::uint16_t magic;
  std::uint16_t frame_rate_hz;
  std::uint32_t frame;
  std::array<std::uint16_t, 32> pulses_us;
};

// The compass of HobbySensors, in milligauss.
void add_compass_errors(std::uint32_t seed, Parameters& parameters) {
  Random random(seed, "ArduPilot compass");
  for (const char* axis : {"X", "Y", "Z"}) {
    parameters[fmt::format("SIM_MAG1_OFS_{}", axis)] = 1 + random.normal(12);
    parameters[fmt::format("SIM_MAG1_DIA_{}", axis)] = 1 + random.normal(0.02);
    parameters[fmt::format("SIM_MAG1_ODI_{}", axis)] = random.normal(0.015);
  }
}

class ArduPlaneSitl final : public Sitl {
 public:
  ArduPlaneSitl(const SitlOptions& options, const SensedInstant& first)
      : Sitl(SOCK_DGRAM),
        home_(first.truth.body.position),
        first_pressure_pa_(first.pressure_pa),
        start_(first.imu.time) {
    Parameters parameters = options.parameters;
    parameters.merge(parameters_in(kArduPlaneAirframe));
    parameters["SIM_ARSPD_RATIO"] = 2 / kSeaLevelDensityKgpm3;
    parameters["ARSPD_RATIO"] = 2 / kSeaLevelDensityKgpm3 * square(options.airspeed_scale);
    for (const char* speed : {"AIRSPEED_MIN", "AIRSPEED_MAX", "SCALING_SPEED"})
      parameters[speed] = std::round(options.froude_share * parameters[speed]);
    parameters["AIRSPEED_MIN"] = std::min(parameters["AIRSPEED_MIN"], std::floor(0.85 * options.cruise_mps));
    parameters[fmt::format("RC{}_OPTION", kRehearsalRcChannel)] = 300;
    if (parameters.contains("SCHED_LOOP_RATE"))
      parameters["SCHED_LOOP_RATE"] = std::min(parameters["SCHED_LOOP_RATE"], 200.0);  // see step()
    parameters["AIRSPEED_CRUISE"] = options.cruise_mps;
    parameters["WP_LOITER_RAD"] = kLoiterRadiusM;
    add_compass_errors(options.seed, parameters);
    std::string text;
    for (const auto& [name, value] : parameters) text += fmt::format("{} {}\n", name, value);
    write_whole_file(options.folder / "defaults.parm", text);
    make_output_folder(options.folder / "scripts");
    write_whole_file(options.folder / "scripts/godwit.lua", kGodwitLua);

    std::vector<std::string> words{
        options.program.string(),
        "--wipe",
        "--model",
        "JSON",
        "--speedup",
        "1000",
        "--defaults",
        "defaults.parm",
        "--home",
        fmt::format("{:.8f},{:.8f},{:.2f},0", degrees(home_.lat_rad), degrees(home_.lon_rad), home_.alt_m),
        "--start-time",
        std::to_string(options.unix_start / std::chrono::seconds(1)),
        "--sim-address",
        "127.0.0.1",
        "--sim-port-out",
        std::to_string(process().port()),
        "--serial1",
        "uart:" + radio().name(),
        "--serial2",
        "uart:" + companion().name()};
    for (const int unused : {0, 5, 6, 7, 8}) words.insert(words.end(), {fmt::format("--serial{}", unused), "none:"});
    if (options.has_second_receiver) words.insert(words.end(), {"--serial4", "uart:" + second_receiver().name()});
    process().start(words, options.folder);
  }

  Controls step(const SensedInstant& before, const SensedInstant& after) override {
    constexpr int kParts = 4;  // its loop may run at up to half this rate
    ServoPacket servos{};
    for (int part = 1; part <= kParts; ++part) {
      sockaddr_storage sender{};
      socklen_t length = sizeof sender;
      do {  // it repeats itself when kept waiting
        process().expect(process().socket());
        recvfrom(process().socket(), &servos, sizeof servos, 0, reinterpret_cast<sockaddr*>(&sender), &length);
      } while (std::exchange(last_frame_, servos.frame) == servos.frame);
      const std::string state = state_json(before, after, static_cast<double>(part) / kParts);
      sendto(process().socket(), state.data(), state.size(), 0, reinterpret_cast<const sockaddr*>(&sender), length);
    }
    const auto stick = [&](int i) {
      return servos.pulses_us[i] == 0 ? 0 : std::clamp((servos.pulses_us[i] - 1500) / 500.0, -1.0, 1.0);
    };
    return {.throttle = servos.pulses_us[2] == 0 ? 0 : (1 + stick(2)) / 2,
            .elevator_rad = -kElevatorThrowRad * stick(1),
            .aileron_rad = kAileronThrowRad * stick(0),
            .rudder_rad = kRudderThrowRad * stick(3)};
  }

  [[nodiscard]] Parameters sensor_parameters(const SensedInstant& now) const override {
    const double climb_m = pressure_altitude_m_of(now.pressure_pa) - pressure_altitude_m_of(first_pressure_pa_);
    return {{"SIM_BARO_GLITCH", climb_m - (now.truth.body.position.alt_m - home_.alt_m)},
            {"SIM_GPS1_ENABLE", now.has_gnss ? 1 : 0},
            {"SIM_GPS_DISABLE", now.has_gnss ? 0 : 1}};
  }

 private:
  [[nodiscard]] std::string state_json(const SensedInstant& before, const SensedInstant& after, double share) const {
    const BodyState& from = before.truth.body;
    const BodyState& to = after.truth.body;
    const double early_s = (1 - share) * to_seconds(kSensorStep);
    const Eigen::Vector3d error_n(after.gnss_error_n.x(), after.gnss_error_n.y(), 0);
    const Geodetic told = LocalEarth(to.position).moved(error_n - early_s * to.velocity_n);
    const Eigen::Quaterniond q_n_b = Eigen::Quaterniond(from.R_n_b).slerp(share, Eigen::Quaterniond(to.R_n_b));
    const double density_kgpm3 = air_density_kgpm3(pressure_pa_at(told.alt_m), standard_temperature_k(told.alt_m));
    // It counts whole microseconds, and cuts off what is left of each step.
    const double time_s = (1 + 1e-4) * (to_seconds(after.imu.time - start_) - early_s);
    return fmt::format(
        "\n{{\"timestamp\":{:.8f},\"imu\":{{\"gyro\":[{:.6f}],\"accel_body\":[{:.5f}]}},\"position\":[{:.3f}],"
        "\"quaternion\":[{:.7f},{:.7f}],\"velocity\":[{:.3f}],\"airspeed\":{:.3f},\"no_time_sync\":1}}\n",
        time_s, fmt::join(between(before.imu.rate_b, after.imu.rate_b, share), ","),
        fmt::join(between(before.imu.specific_force_b, after.imu.specific_force_b, share), ","),
        fmt::join(local_position(told, home_, Firmware::kArduPilot), ","), q_n_b.w(),
        fmt::join(q_n_b.vec().eval(), ","),
        fmt::join((between(from.velocity_n, to.velocity_n, share) + after.gnss_velocity_error_n).eval(), ","),
        std::sqrt(2 * after.pitot_pa / density_kgpm3));
  }

  Geodetic home_;
  double first_pressure_pa_;
  Time start_;
  std::uint32_t last_frame_ = UINT32_MAX;
};

}  // namespace

std::unique_ptr<Sitl> start_arduplane(const SitlOptions& options, const SensedInstant& first) {
  return std::make_unique<ArduPlaneSitl>(options, first);
}

}  // namespace godwit
