// PX4's simulator interface takes every sensor as a MAVLink message, and sets its clock by them.

#include <fmt/format.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <deque>

#include "files/input_error.hpp"
#include "files/whole_file.hpp"
#include "jobs/rehearse/firmware/parameter_file.hpp"
#include "jobs/rehearse/firmware/sitl.hpp"
#include "mavlink/feed/position_messages.hpp"
#include "simulation/sensors/sensor_grades.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

// Over those of its own simulated plane. Where a name changed between versions, both are here.
constexpr std::string_view kPx4Airframe = R"(
  MAV_SYS_ID 1  IMU_INTEG_RATE 200  IMU_GYRO_FFT_EN 0  EKF2_MULTI_IMU 0  EKF2_MULTI_MAG 0  SENS_IMU_MODE 1
  SENS_MAG_MODE 1  CAL_MAG1_PRIO 0  COM_RC_IN_MODE 4  COM_RCL_EXCEPT 7  NAV_DLL_ACT 0  SDLOG_PROFILE 1
  EKF2_ABL_LIM 0.8  EKF2_REQ_GPS_H 10  EKF2_GPS_CHECK 1045
  EKF2_GPS_DELAY 150  SENS_GPS0_DELAY 150  RWTO_TKOFF 0  FW_LAUN_DETCN_ON 1  FW_LAUN_AC_THLD 15  FW_W_EN 0
  FW_AIRSPD_STALL 15  FW_AIRSPD_MIN 22  FW_AIRSPD_MAX 38  FW_THR_TRIM 0.35  FW_THR_MAX 1  FW_THR_IDLE 0.1  FW_R_LIM 35
  FW_PSP_OFF 0  TRIM_PITCH 0  FW_PR_P 0.15  FW_PR_I 0.2  FW_RR_P 0.1  FW_RR_I 0.2  FW_YR_P 0.1  FW_YR_FF 0.3  FW_YR_I 0.1
  NPFG_PERIOD 20  NAV_ACC_RAD 50  MIS_TKO_LAND_REQ 0  MIS_DIST_1WP 0  MIS_DIST_WPS 0  RTL_TYPE 0  RTL_CONE_ANG 0)";

class Px4Sitl final : public Sitl {
 public:
  explicit Px4Sitl(const SitlOptions& options) : Sitl(SOCK_STREAM), unix_start_(options.unix_start) {
    const std::filesystem::path scripts = options.program.parent_path().parent_path() / "etc";
    if (!exists(scripts / "init.d-posix/rcS"))
      throw InputError(options.program, "has no ../etc/init.d-posix beside it; give bin/px4 in its build folder");
    write_start_up(options);
    // Its start-up script looks in PATH for the two that are written here. The instance only names its lock file.
    const char* path = std::getenv("PATH");  // NOLINT(concurrency-mt-unsafe)
    process().start(
        {"env", fmt::format("PATH=.:{}", path != nullptr ? path : "/usr/bin:/bin"), "PX4_SYS_AUTOSTART=1030",
         options.program.string(), "-d", "-i", std::to_string(getpid()), "-w", ".", scripts.string()},
        options.folder);
    process().expect(process().socket());
    connection_ = Descriptor(accept4(process().socket(), nullptr, nullptr, SOCK_CLOEXEC));
    const int on = 1;
    setsockopt(connection_.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  }

  Controls step(const SensedInstant& before, const SensedInstant& after) override {
    constexpr Time kFixDelay = 150ms;
    past_.push_back(after);
    if (past_.back().imu.time - past_.front().imu.time > kFixDelay) past_.pop_front();
    for (const double share : {0.5, 1.0}) {
      stamp_ += kSensorStep / 2;
      std::vector<std::uint8_t> bytes =
          codec_.pack(mavlink_msg_hil_sensor_encode_status, sensors(before, after, share));
      if (stamp_ % 200ms == 0ms) {
        const auto fix = codec_.pack(mavlink_msg_hil_gps_encode_status, fix_of(past_.front()));
        bytes.insert(bytes.end(), fix.begin(), fix.end());
      }
      send(connection_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
      await_controls();
    }
    return controls_;
  }

 private:
  void write_start_up(const SitlOptions& options) {
    Parameters parameters = options.parameters;
    parameters.merge(parameters_in(kPx4Airframe));
    parameters["ASPD_SCALE_1"] = options.airspeed_scale;
    for (const char* speed : {"FW_AIRSPD_STALL", "FW_AIRSPD_MIN", "FW_AIRSPD_MAX"})
      parameters[speed] *= options.froude_share;
    parameters["FW_AIRSPD_MIN"] = std::min(parameters["FW_AIRSPD_MIN"], 0.9 * options.cruise_mps);
    parameters["FW_AIRSPD_TRIM"] = options.cruise_mps;
    parameters["NAV_LOITER_RAD"] = parameters["RTL_LOITER_RAD"] = kLoiterRadiusM;
    parameters["RTL_RETURN_ALT"] = parameters["RTL_DESCEND_ALT"] = options.height_m;
    std::string text;
    for (const auto& [name, value] : parameters) text += fmt::format("param set {} {}\n", name, value);
    write_whole_file(options.folder / "px4-rc.simulator",
                     text + fmt::format("simulator_mavlink start -t 127.0.0.1 {}\n", process().port()));
    write_whole_file(
        options.folder / "px4-rc.mavlink",
        fmt::format("mavlink start -d {} -b 57600 -r 4000 -f\nmavlink start -d {} -b 921600 -m onboard{}\n",
                    radio().name(), companion().name(), parameters["MAV_1_FORWARD"] > 0 ? " -f" : ""));
  }

  [[nodiscard]] mavlink_hil_sensor_t sensors(const SensedInstant& before, const SensedInstant& after,
                                             double share) const {
    constexpr std::uint32_t kImuFields = 0x3f;
    constexpr std::uint32_t kAllFields = 0x1fff;
    const Eigen::Vector3f force_b =
        between(before.imu.specific_force_b, after.imu.specific_force_b, share).cast<float>();
    const Eigen::Vector3f rate_b = between(before.imu.rate_b, after.imu.rate_b, share).cast<float>();
    // It cuts each to the counts of a chip, towards zero, where a chip would round.
    const Eigen::Vector3f rate_in_counts_b = rate_b + rate_b.cwiseSign() * radians(1000.0 / 32768);
    const Eigen::Vector3f force_in_counts_b = force_b + force_b.cwiseSign() * kStandardGravityMps2 / 4096;
    const Eigen::Vector3f field_b_gauss = (after.field_b_nt / 1e5).cast<float>();
    return {microseconds_of(stamp_),
            force_in_counts_b.x(),
            force_in_counts_b.y(),
            force_in_counts_b.z(),
            rate_in_counts_b.x(),
            rate_in_counts_b.y(),
            rate_in_counts_b.z(),
            field_b_gauss.x(),
            field_b_gauss.y(),
            field_b_gauss.z(),
            static_cast<float>(after.pressure_pa / 100),
            static_cast<float>(after.pitot_pa / 100),
            0,
            static_cast<float>(after.truth.air.temperature_k - 273.15),
            stamp_ % 20ms == 0ms ? kAllFields : kImuFields};
  }

  [[nodiscard]] mavlink_hil_gps_t fix_of(const SensedInstant& then) const {
    const std::uint64_t unix_us = microseconds_of(unix_start_ + stamp_);
    if (!then.has_gnss)
      return {.time_usec = unix_us, .eph = UINT16_MAX, .epv = UINT16_MAX, .fix_type = GPS_FIX_TYPE_NO_FIX};
    const Geodetic told = LocalEarth(then.truth.body.position).moved(then.gnss_error_n);
    const Eigen::Vector3d cmps = (100 * (then.truth.body.velocity_n + then.gnss_velocity_error_n)).array().round();
    return {
        .time_usec = unix_us,
        .lat = degrees_e7(told.lat_rad),
        .lon = degrees_e7(told.lon_rad),
        .alt = static_cast<std::int32_t>(1e3 * told.alt_m),
        .eph = static_cast<std::uint16_t>(100 * kGnssHorizontalM),
        .epv = static_cast<std::uint16_t>(100 * kGnssVerticalM),
        .vel = static_cast<std::uint16_t>(std::lround(cmps.head<2>().norm())),
        .vn = static_cast<std::int16_t>(cmps.x()),
        .ve = static_cast<std::int16_t>(cmps.y()),
        .vd = static_cast<std::int16_t>(cmps.z()),
        .cog = static_cast<std::uint16_t>(std::lround(100 * (360 + degrees(std::atan2(cmps.y(), cmps.x())))) % 36'000),
        .fix_type = GPS_FIX_TYPE_3D_FIX,
        .satellites_visible = 12};
  }

  // It answers each step once it has started up, which itself needs time to pass.
  void await_controls() {
    bool is_answered = false;
    while (!is_answered && process().wait_for(connection_.get(), answers_ > 100 ? 200ms : 5ms)) {
      std::array<std::uint8_t, 2048> bytes{};
      const ssize_t count = std::max<ssize_t>(0, recv(connection_.get(), bytes.data(), bytes.size(), 0));
      for (const mavlink_message_t& message : codec_.parse(std::span(bytes).first(count))) {
        if (message.msgid != MAVLINK_MSG_ID_HIL_ACTUATOR_CONTROLS) continue;
        const auto told = fields_of(message, mavlink_msg_hil_actuator_controls_decode);
        const auto output = [&](int i) { return std::isfinite(told.controls[i]) ? told.controls[i] : 0.0; };
        controls_ = {.throttle = std::max(0.0, output(4)),
                     .elevator_rad = -kElevatorThrowRad * output(7),
                     .aileron_rad = kAileronThrowRad * (output(6) - output(5)) / 2,
                     .rudder_rad = kRudderThrowRad * output(2)};
        is_answered = true;
        ++answers_;
      }
    }
    unanswered_ = is_answered ? 0 : unanswered_ + 1;
    if (unanswered_ > (answers_ > 100 ? 100 : 10'000)) throw std::runtime_error("PX4 has stopped moving its controls");
  }

  Time unix_start_;
  Time stamp_ = 1s;
  Descriptor connection_;
  MavlinkCodec codec_{1, MAV_COMP_ID_PERIPHERAL, std::nullopt};
  std::deque<SensedInstant> past_;
  Controls controls_{.throttle = 0};
  std::int64_t answers_ = 0;
  int unanswered_ = 0;
};

}  // namespace

std::unique_ptr<Sitl> start_px4(const SitlOptions& options) { return std::make_unique<Px4Sitl>(options); }

}  // namespace godwit
