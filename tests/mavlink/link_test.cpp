#include <gtest/gtest.h>

#include <random>

#include "mavlink/clocks.hpp"
#include "mavlink/sensor_decoder.hpp"
#include "mavlink/transport/codec.hpp"
#include "mavlink/transport/link_address.hpp"
#include "support/scratch.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

TEST(LinkAddress, ReadsBothSpellings) {
  const auto place_of = [](std::string_view url) {
    const LinkAddress address = parse_link_address(url);
    return address.place + " " + std::to_string(address.number);
  };
  EXPECT_EQ(place_of("udp://:14540"), "127.0.0.1 14540");
  EXPECT_EQ(place_of("udp:14540"), "127.0.0.1 14540");
  EXPECT_EQ(place_of("udpin:0.0.0.0:14550"), "0.0.0.0 14550");
  EXPECT_EQ(place_of("tcp:localhost:5760"), "localhost 5760");
  EXPECT_EQ(place_of("udpout://[::1]:5"), "::1 5");
  EXPECT_EQ(place_of("serial:///dev/ttyAMA0:460800"), "/dev/ttyAMA0 460800");
  EXPECT_EQ(place_of("/dev/serial/by-path/usb-0:1.2:1.0"), "/dev/serial/by-path/usb-0:1.2:1.0 921600");
  for (const char* url : {"", "udp://", "udp://:0", "udp://:70000", "serial:", "14540"})
    EXPECT_NE(test::refusal([&] { return parse_link_address(url); }), "no error") << url;
}

#ifdef MAVLINK_MSG_ID_GNSS_INTEGRITY
// The second receiver is found spoofed at 1.5 s, and the first at 2.5 s.
std::vector<bool> spoofed_fixes(Firmware firmware) {
  MavlinkCodec codec(1, 1, std::nullopt);
  SensorDecoder decoder;
  std::vector<bool> flags;
  for (std::uint64_t time_us = 1'000'000; time_us < 9'000'000; time_us += 10'000) {
    const auto send = [&](auto encode, const auto& fields) {
      const auto instant =
          decoder.decode(codec.parse(codec.pack(encode, fields)).at(0), std::chrono::microseconds(time_us), firmware);
      if (instant && instant->gnss) flags.push_back(instant->gnss->is_spoofed);
    };
    if (time_us == 1'500'000 || time_us == 2'500'000) {
      send(mavlink_msg_gnss_integrity_encode_status,
           mavlink_gnss_integrity_t{.id = static_cast<std::uint8_t>(time_us == 1'500'000),
                                    .spoofing_state = GPS_SPOOFING_STATE_DETECTED});
    }
    if (time_us % 1'000'000 == 0) {
      send(mavlink_msg_gps_raw_int_encode_status, mavlink_gps_raw_int_t{.time_usec = time_us, .lat = 1, .fix_type = 3});
    }
    send(mavlink_msg_highres_imu_encode_status, mavlink_highres_imu_t{.time_usec = time_us});
  }
  return flags;
}

TEST(SensorDecoder, TheFirstReceiversVerdictMarksItsFixesUntilItIsStale) {
  EXPECT_EQ(spoofed_fixes(Firmware::kOther), (std::vector<bool>{false, false, true, true, true, true, true, false}));
  EXPECT_TRUE(spoofed_fixes(Firmware::kPx4).at(1));
}
#endif

TEST(MavlinkCodec, LosesNoMessageToJunkHoweverTheBytesAreCut) {
  MavlinkCodec sender(1, 1, std::nullopt);
  MavlinkCodec receiver(1, 2, std::nullopt);
  std::mt19937 random(1);
  std::vector<std::uint8_t> bytes;
  constexpr int kMessages = 2000;
  for (int i = 0; i < kMessages; ++i) {
    for (auto junk = random() % 6; junk > 0; --junk)
      bytes.push_back(random() % 2 == 0 ? MAVLINK_STX : random() % 2 * 200);
    const auto packet = sender.pack(mavlink_msg_timesync_encode_status, mavlink_timesync_t{i, -3});
    bytes.insert(bytes.end(), packet.begin(), packet.end());
  }
  int next = 0;
  for (std::span rest(bytes); !rest.empty();) {
    const std::size_t count = std::min<std::size_t>(rest.size(), 1 + random() % 90);
    for (const mavlink_message_t& message : receiver.parse(rest.first(count)))
      ASSERT_EQ(mavlink_msg_timesync_get_tc1(&message), next++);
    rest = rest.subspan(count);
  }
  EXPECT_EQ(next, kMessages);
}

TEST(ClockSync, FindsTheOffsetThroughJitterAndDrift) {
  std::mt19937 random(2);
  std::exponential_distribution jitter_s(1 / 0.004);
  const auto delay = [&] { return 20ms + from_seconds(jitter_s(random)); };
  const auto autopilot_at = [](Time host) { return host + host / 10'000 - 900s; };
  ClockSync stamps_only;
  ClockSync with_round_trips;
  for (Time host = 1000s; host < 1100s; host += 10ms) {
    for (ClockSync* sync : {&stamps_only, &with_round_trips}) sync->add_stamp(autopilot_at(host), host + delay());
    const Time there = host + delay();
    if (host % 1s == 0s) with_round_trips.add_round_trip(host, autopilot_at(there), there + delay());
  }
  const auto error_s = [&](const ClockSync& sync) {
    return to_seconds(sync.autopilot_time(1100s).value_or(0s) - autopilot_at(1100s));
  };
  EXPECT_NEAR(error_s(with_round_trips), 0, 0.002);
  EXPECT_NEAR(error_s(stamps_only), -0.020, 0.001);
}

TEST(FlightClock, TellsARebootFromStrayStamps) {
  FlightClock clock;
  EXPECT_EQ(clock.advance(500s, 0s), 500s);
  for (const Time stray : {Time(500s), Time(499'990ms), Time(3s), Time(900s), Time(9999h)})
    EXPECT_EQ(clock.advance(stray, 5ms), std::nullopt);
  EXPECT_EQ(clock.advance(500'010ms, 10ms), 500'010ms);
  EXPECT_EQ(clock.reboots(), 0);

  std::optional<Time> time;
  for (Time since = 0s; since <= 1s; since += 10ms) time = clock.advance(4s + since, 7s + since);
  EXPECT_EQ(time, 508s);
  EXPECT_EQ(clock.to_autopilot(508s), 5s);
  EXPECT_EQ(clock.reboots(), 1);
}

}  // namespace
}  // namespace godwit
