"""How `live` suits itself to an autopilot's parameters, and hands over to and from GNSS."""

from dataclasses import replace

import numpy as np
import pytest
from jobs.live.mock_autopilot import ARDUPILOT, PX4, Bench, Habits, TcpWire
from jobs.live.tracks import between, eastward_flight, metres_per_degree, sent_track, without_gnss
from support.program import ROOT, Replay

POSITIONS = "ODOMETRY", "GPS_INPUT", "GLOBAL_POSITION_SENSOR"


def shipped(name):
    text = next((ROOT / "packaging/autopilots").glob(f"{name}.*")).read_text()
    rows = [line.split() for line in text.splitlines() if not line.startswith("#")]
    if name.startswith("px4"):
        return {row[2]: int(row[3]) if row[4] == "6" else float(row[3]) for row in rows}
    return {name: float(value) for name, value in rows}


def spoofed(seconds, from_s, to_s):
    flight = eastward_flight(seconds)
    fixes = flight["gnss0"]
    fixes.values[(fixes.ns >= (100 + from_s) * 1e9) & (fixes.ns < (100 + to_s) * 1e9), 0] += 0.02
    return flight


def fly_slowly(bench, flight, habits, from_s, to_s):
    """What `live` does by this computer's clock gets its turn every two seconds of the flight."""
    for start_s in range(from_s, to_s, 2):
        bench.fly(between(flight, start_s, start_s + 2), habits)
        bench.listen(0.26)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("arduplane-odometry", "ODOMETRY"),
        ("arduplane-gps-input", "GPS_INPUT"),
        ("px4-odometry", "ODOMETRY"),
        ("px4-global-position", "GLOBAL_POSITION_SENSOR"),
    ],
)
def test_each_shipped_file_picks_its_message_and_leaves_nothing_to_change(name, message):
    with Bench("--send", "auto") as bench:
        bench.parameters = shipped(name)
        bench.fly(eastward_flight(8), Habits(PX4 if name.startswith("px4") else ARDUPILOT))
        bench.wait_until(lambda: "Sending: on" in bench.said)
        assert "set-up" not in bench.said
    assert {heard.get_type() for heard in bench.heard} & {*POSITIONS, "PARAM_SET"} == {message}


@pytest.mark.parametrize(
    ("autopilot", "message", "name", "value"),
    [
        (PX4, "odometry", "EKF2_EV_CTRL", 13),
        (ARDUPILOT, "odometry", "VISO_TYPE", 3.0),
        (ARDUPILOT, "gps-input", "GPS_AUTO_SWITCH", 2.0),
        (ARDUPILOT, "gps-input", "GPS_TYPE", 14.0),
    ],
)
def test_nothing_is_sent_into_a_harmful_set_up(autopilot, message, name, value):
    with Bench("--send", message) as bench:
        bench.parameters = {name: value}
        bench.fly(eastward_flight(8), Habits(autopilot))
        bench.wait_until(lambda: f"held, as {name} is {value:g}" in bench.said)
        bench.wait_until(lambda: any("harmful set-up" in told.text for told in bench.of_kind("STATUSTEXT")))
        assert bench.stop()["positions_sent"] == 0


@pytest.mark.parametrize(("step", "sends"), [(3, True), (10, False)], ids=["33 Hz", "10 Hz"])
def test_a_slow_imu(step, sends):
    flight = eastward_flight(12)
    flight["imu0"] = flight["imu0"].rows(slice(None, None, step))
    with Bench("--send", "gps-input") as bench:
        bench.parameters = {"SCHED_LOOP_RATE": 50.0}
        bench.fly(flight, Habits(ARDUPILOT))
        bench.wait_until(lambda: (105, 25_000) in {(c.param1, c.param2) for c in bench.of_kind("COMMAND_LONG")})
        assert ("held, as the IMU stream is too slow" in bench.said) != sends
    assert bool(bench.of_kind("GPS_INPUT")) == sends


def test_ardupilot_is_asked_to_follow_only_around_an_outage():
    flight = eastward_flight(70)
    flight["gnss0"] = flight["gnss0"].rows((flight["gnss0"].ns < 110e9) | (flight["gnss0"].ns > 130e9))
    with Bench("--send", "odometry") as bench:
        bench.fly(flight, Habits(ARDUPILOT))
    leading_s = [sent.time_usec / 1e6 - 100 for sent in bench.of_kind("ODOMETRY") if sent.quality == 100]
    assert 10 < leading_s[0] < 13 and 44 < leading_s[-1] < 52
    assert np.diff(leading_s) == pytest.approx(0.2, abs=0.011)


@pytest.mark.parametrize("switch", [True, False])
def test_px4_is_taken_off_false_gnss_only_if_that_is_asked_for(switch):
    flight, habits = spoofed(80, 30, 38), Habits(PX4, is_armed=True)
    with Bench("--send", "odometry", *["--switch"] * switch) as bench:
        bench.parameters = shipped("px4-odometry") | {"EKF2_GPS_CTRL": 5}
        bench.fly(between(flight, 0, 30), habits)
        fly_slowly(bench, flight, habits, 30, 38)
        bench.wait_until(lambda: any("GNSS FALSE" in told.text for told in bench.of_kind("STATUSTEXT")))
        assert bench.parameters["EKF2_GPS_CTRL"] == (0 if switch else 5)
        bench.fly(between(flight, 38, 80), habits)
        bench.wait_until(lambda: bench.parameters["EKF2_GPS_CTRL"] == 5)
    assert bool(bench.of_kind("PARAM_SET")) == switch


def test_resets_and_wind_go_only_in_an_outage_with_vision(made_up, cam0):
    with Bench("--send", "reset", "--send-wind", "--images", cam0) as bench:
        bench.fly(without_gnss(made_up.tables(), 25), Habits(ARDUPILOT))
    resets, winds = ([c for c in bench.of_kind("COMMAND_INT") if c.command == number] for number in (43003, 43004))
    assert 2 <= len(resets) <= 3 and 2 <= len(winds) <= 3 and resets[0].param1 > 125
    assert all(np.isnan(reset.z) and reset.frame == 0 and 1 <= reset.param3 < 20 for reset in resets)
    assert not any(bench.of_kind(kind) for kind in POSITIONS)


@pytest.mark.parametrize("is_armed", [True, False])
def test_a_run_that_is_killed_in_an_outage_goes_on(is_armed, tmp_path):
    flight, flags = without_gnss(eastward_flight(50), 20), ("--send", "gps-input", "--carry", tmp_path / "carried")
    noon_ns = 1780401600 * 10**9
    for table in flight.values():
        table.ns = table.ns + noon_ns

    def part(from_s, to_s):
        return between(flight, from_s, to_s)

    armed = Habits(ARDUPILOT, is_armed=True, gives_origin=False)
    bookmark = tmp_path / "carried/bookmark.yaml"
    with Bench(*flags) as bench:
        bench.fly(part(0, 29), armed, noon_ns)
        for second in range(29, 31):  # it saves only when the disk is idle
            bench.listen(0.3)
            bench.fly(part(second, second + 1), armed, noon_ns)
        bench.wait_until(lambda: bookmark.exists() and "stamp_s: 130" in bookmark.read_text())
    (tmp_path / "carried/.bookmark.yaml.7-0.partial").touch()
    with Bench(*flags, "--record", tmp_path / "flight") as bench:
        bench.fly(part(33, 50), replace(armed, is_armed=is_armed), noon_ns)
        assert (bench.stop()["positions_sent"] > 50) == is_armed
    assert not list(tmp_path.rglob("*.partial"))
    if is_armed:
        last = sent_track(bench)[-1]
        east_m = (last["lon_deg"] - 11) * metres_per_degree(48)[1]
        assert abs(east_m - 25 * (bench.of_kind("GPS_INPUT")[-1].time_usec / 1e6 - 100)) < 15 < last["sigma_m"]
        replayed = Replay(tmp_path / "flight", tmp_path / "out", "--config", tmp_path / "flight/config.yaml").rows
        sent_s = bench.of_kind("GPS_INPUT")[-1].time_usec / 1e6
        assert np.interp(sent_s, replayed["t_s"], replayed["lon_deg"]) == pytest.approx(last["lon_deg"], abs=5e-5)


def test_tcp_is_called_again_when_the_server_hangs_up():
    flight, wire = eastward_flight(4), TcpWire()
    with Bench(wire=wire) as bench:
        bench.fly(between(flight, 0, 2))
        wire.hang_up()
        bench.wait_for("HEARTBEAT")
        bench.fly(between(flight, 2, 4))
        assert bench.stop()["received"]["imu"] == 400
