#include "jobs/standin/stand_in.hpp"

#include <fmt/format.h>

#include <deque>
#include <set>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"
#include "files/config_file.hpp"
#include "files/outputs.hpp"
#include "jobs/standin/frame_server.hpp"
#include "jobs/standin/sensor_messages.hpp"
#include "mavlink/feed/position_messages.hpp"
#include "mavlink/transport/link.hpp"
#include "simulation/flight.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

constexpr Time kUptimeAtStart = 30s;

/// Holds the positions that come back against where the aircraft was.
class Marker {
 public:
  void add_truth(Time stamp, const BodyState& body) {
    truths_.emplace_back(stamp, body);
    if (truths_.size() > 100) truths_.pop_front();
  }

  void mark(const mavlink_message_t& message, const Geodetic& origin) {
    const auto global = [&](std::int32_t lat_e7, std::int32_t lon_e7, double alt_m) {
      return local_position({radians(lat_e7 / 1e7), radians(lon_e7 / 1e7), alt_m}, origin, Firmware::kOther);
    };
    if (message.msgid == MAVLINK_MSG_ID_ODOMETRY) {
      const auto sent = fields_of(message, mavlink_msg_odometry_decode);
      mark(sent.time_usec, {+sent.x, +sent.y, +sent.z}, std::sqrt(sent.pose_covariance[0]), origin);
    } else if (message.msgid == MAVLINK_MSG_ID_GPS_INPUT) {
      const auto sent = fields_of(message, mavlink_msg_gps_input_decode);
      mark(sent.time_usec, global(sent.lat, sent.lon, sent.alt), sent.horiz_accuracy, origin);
    } else if (message.msgid == MAVLINK_MSG_ID_GLOBAL_POSITION_SENSOR) {
      const auto sent = fields_of(message, mavlink_msg_global_position_sensor_decode);
      mark(sent.time_usec - sent.processing_time, global(sent.lat, sent.lon, sent.alt), sent.eph, origin);
    }
  }

  [[nodiscard]] std::string text() const {
    if (positions_ == 0) return "no position has come back; live sends one only with --send";
    return fmt::format("{} positions so far; the last was {:.1f} m off, and claimed a sigma of {:.1f} m", positions_,
                       error_m_, sigma_m_);
  }

  [[nodiscard]] std::string json() const {
    if (positions_ == 0) return "{\"version\": 1, \"positions\": 0}\n";
    return fmt::format("{{\"version\": 1, \"positions\": {}, \"horizontal_m\": {:.2f}, \"sigma_m\": {:.2f}}}\n",
                       positions_, error_m_, sigma_m_);
  }

 private:
  void mark(std::uint64_t stamp_us, const Eigen::Vector3d& sent_local, double sigma_m, const Geodetic& origin) {
    if (!std::isfinite(sent_local.sum() + sigma_m)) return;
    constexpr double kLongestCarryS = 0.1;
    for (const auto& [stamp, body] : truths_) {
      const double ahead_s = static_cast<double>(stamp_us) / 1e6 - to_seconds(stamp);
      if (std::abs(ahead_s) > kLongestCarryS) continue;
      const Geodetic truth = LocalEarth(body.position).moved(ahead_s * body.velocity_n);
      error_m_ = (sent_local - local_position(truth, origin, Firmware::kOther)).head<2>().norm();
      sigma_m_ = sigma_m;
      ++positions_;
      return;
    }
  }

  std::deque<std::pair<Time, BodyState>> truths_;
  std::uint64_t positions_ = 0;
  double error_m_ = 0;
  double sigma_m_ = 0;
};

class StandIn final : public FlightObserver {
 public:
  StandIn(const StandInOptions& options, const std::function<void(const std::string&)>& say)
      : options_(options),
        say_(say),
        link_(open_link(options.link.address)),
        codec_(options.link.system_id, MAV_COMP_ID_AUTOPILOT1, options.link.key) {}

  void on_start(const Config& given) override {
    Config config = given;
    config.alignment.reset();                                         // it holds only at the very first sample
    config.airspeed.scale_sigma = AirspeedCalibration().scale_sigma;  // MAVLink loses the air's temperature
    outputs_.write("config.yaml", to_yaml(config));
    outputs_.commit();
    say_(fmt::format("Waiting for godwit live, which needs --config {}", (options_.out / "config.yaml").string()));
    while (!requested_.contains(MAVLINK_MSG_ID_HIGHRES_IMU)) {
      send_heartbeat();
      listen_until(host_now() + 100ms);
    }
    if (!options_.images.empty() && config.camera) {
      say_(fmt::format("Waiting for it to read frames, which needs --images {}", options_.images));
      frames_.emplace(options_.images, config.camera->lens);
    }
    started_ = host_now();
  }

  void on_readings(const Readings& readings) override {
    const Time stamp = stamp_of(readings.imu.time);
    listen_until(started_.value_or(Time{}) + from_seconds(to_seconds(stamp - kUptimeAtStart) / options_.speed));
    if (heartbeats_.is_due(stamp)) send_heartbeat();
    if (readings.gnss) {
      if (!origin_) origin_ = readings.gnss->position;
      stream(MAVLINK_MSG_ID_GPS_RAW_INT, mavlink_msg_gps_raw_int_encode_status,
             gps_raw_fields(*readings.gnss, stamp_of(readings.gnss->time)));
    }
    if (airspeeds_.is_due(stamp))
      stream(MAVLINK_MSG_ID_AIRSPEED, mavlink_msg_airspeed_encode_status, airspeed_fields(readings));
    if (readings.has_imu)
      stream(MAVLINK_MSG_ID_HIGHRES_IMU, mavlink_msg_highres_imu_encode_status, highres_imu_fields(readings, stamp));
    if (frames_ && readings.frame) frames_->send(*readings.frame, stamp_of(readings.frame->time));
  }

  void on_epoch(const Epoch& epoch) override {
    const double time_s = to_seconds(epoch.truth.time);
    const Timeline& plan = options_.scenario.time;
    marker_.add_truth(stamp_of(epoch.truth.time), epoch.truth.body);
    if (!lines_.is_due(stamp_of(epoch.truth.time)) || time_s <= plan.start_s) return;
    const bool has_gnss = time_s < plan.gnss_loss_s || time_s >= plan.gnss_return_s;
    say_(fmt::format("{:.0f} s, {} GNSS: {}", time_s, has_gnss ? "with" : "without", marker_.text()));
  }

  void finish() {
    listen_until(host_now() + 200ms);
    outputs_.write("summary.json", marker_.json());
    outputs_.commit();
    say_("The flight is over: " + marker_.text());
  }

 private:
  [[nodiscard]] Time stamp_of(Time time) const {
    return time - from_seconds(options_.scenario.time.start_s) + kUptimeAtStart;
  }
  void send(auto encode, const auto& fields) { link_->send(codec_.pack(encode, fields)); }
  void stream(int message_id, auto encode, const auto& fields) {
    if (requested_.contains(message_id)) send(encode, fields);
  }
  void send_heartbeat() {
    send(mavlink_msg_heartbeat_encode_status,
         mavlink_heartbeat_t{
             .type = MAV_TYPE_FIXED_WING, .autopilot = MAV_AUTOPILOT_GENERIC, .system_status = MAV_STATE_ACTIVE});
  }

  void listen_until(Time deadline) {
    do {
      for (const Chunk& chunk : link_->receive(std::max(Time{}, deadline - host_now()))) {
        for (const mavlink_message_t& message : codec_.parse(chunk.bytes)) {
          link_->answer(chunk.sender);
          handle(message);
        }
      }
    } while (host_now() < deadline);
  }

  void handle(const mavlink_message_t& message) {
    if (origin_) marker_.mark(message, *origin_);
    if (message.msgid == MAVLINK_MSG_ID_TIMESYNC && mavlink_msg_timesync_get_tc1(&message) == 0 && started_) {
      const Time now = kUptimeAtStart + from_seconds(to_seconds(host_now() - *started_) * options_.speed);
      // At another speed the two clocks have no offset to find.
      if (options_.speed == 1)
        send(mavlink_msg_timesync_encode_status,
             mavlink_timesync_t{now.count(), mavlink_msg_timesync_get_ts1(&message)});
    }
    if (message.msgid != MAVLINK_MSG_ID_COMMAND_LONG) return;
    const auto command = fields_of(message, mavlink_msg_command_long_decode);
    if (!(command.param1 >= 0 && command.param1 < 1000)) return;
    const int message_id = static_cast<int>(command.param1);
    if (command.command == MAV_CMD_SET_MESSAGE_INTERVAL) requested_.insert(message_id);
    if (command.command == MAV_CMD_REQUEST_MESSAGE && message_id == MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN && origin_) {
      send(mavlink_msg_gps_global_origin_encode_status,
           mavlink_gps_global_origin_t{degrees_e7(origin_->lat_rad), degrees_e7(origin_->lon_rad),
                                       static_cast<std::int32_t>(1e3 * origin_->alt_m)});
    }
  }

  const StandInOptions& options_;
  Outputs outputs_{options_.out, {"config.yaml", "summary.json"}};
  const std::function<void(const std::string&)>& say_;
  std::unique_ptr<Link> link_;
  MavlinkCodec codec_;
  std::optional<FrameServer> frames_;
  std::set<int> requested_;
  std::optional<Time> started_;
  std::optional<Geodetic> origin_;
  Marker marker_;
  Ticker heartbeats_{1s};
  Ticker airspeeds_{100ms};
  Ticker lines_{10s};
};

}  // namespace

std::string stand_in(const StandInOptions& options, const std::function<void(const std::string&)>& say) {
  StandIn autopilot(options, say);
  const FlightOutcome outcome =
      fly({options.scenario, options.seed, {System::kIns}, /*always_render=*/!options.images.empty()}, autopilot);
  autopilot.finish();
  return outcome.failure;
}

}  // namespace godwit
