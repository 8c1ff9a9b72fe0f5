"""What `live` reads from each kind of autopilot, and what it tells it."""

import numpy as np
import pytest
from jobs.live.mock_autopilot import ARDUPILOT, GENERIC, PX4, Bench, Habits, fix_message, mav
from jobs.live.tracks import between, eastward_flight, metres_per_degree, sent_track, without_gnss
from scipy.spatial.transform import Rotation
from support.recordings import read_tables

EASTWARD = eastward_flight(10)
ORIGIN = (47.7, 10.6, 500)  # 45 km away, where the firmwares' maps differ


def on_px4s_map(lat, lon):
    (lat0, lon0), (lat, lon) = np.radians(ORIGIN[:2]), np.radians([lat, lon])
    arc = 2 * np.arcsin(
        np.sqrt(np.sin((lat - lat0) / 2) ** 2 + np.cos(lat0) * np.cos(lat) * np.sin((lon - lon0) / 2) ** 2)
    )
    north = np.cos(lat0) * np.sin(lat) - np.sin(lat0) * np.cos(lat) * np.cos(lon - lon0)
    bearing = np.arctan2(np.sin(lon - lon0) * np.cos(lat), north)
    return 6_371_000 * arc * np.cos(bearing), 6_371_000 * arc * np.sin(bearing)


def on_ardupilots_map(lat, lon):
    return 111_318.845 * (lat - ORIGIN[0]), 111_318.845 * (lon - ORIGIN[1]) * np.cos(np.radians(lat + ORIGIN[0]) / 2)


def true_lon(stamp_us):
    return 11 + 25 * (stamp_us / 1e6 - 100) / metres_per_degree(48)[1]


@pytest.mark.parametrize(("autopilot", "on_its_map"), [(PX4, on_px4s_map), (ARDUPILOT, on_ardupilots_map)])
def test_odometry_while_flying_east(autopilot, on_its_map):
    with Bench("--send", "odometry") as bench:
        bench.origin = ORIGIN
        bench.fly(EASTWARD, Habits(autopilot))
    last = bench.of_kind("ODOMETRY")[-1]
    assert (last.frame_id, last.child_frame_id) == (1 if autopilot == PX4 else 20, 12)
    assert [last.vx, last.vy, last.vz] == pytest.approx([25, 0, 0], abs=0.7)
    assert Rotation.from_quat([*last.q[1:], last.q[0]]).as_euler("ZYX", degrees=True) == pytest.approx(
        [90, 0, 0], abs=2
    )
    assert [last.x, last.y, last.z] == pytest.approx([*on_its_map(48, true_lon(last.time_usec)), -300], abs=1.5)
    assert 1 < last.pose_covariance[0] == last.pose_covariance[6] < 50


def test_odometry_waits_for_the_origin():
    with Bench("--send", "odometry") as bench:
        bench.fly(EASTWARD, Habits(gives_origin=False))
    assert not bench.of_kind("ODOMETRY")


def test_gps_input_has_gps_time_and_never_comes_back_in():
    with Bench("--send", "gps-input") as bench:
        noon_on_tuesday_2_june_2026_ns = 1780401600 * 10**9
        tables = {name: table.rows(slice(None)) for name, table in EASTWARD.items()}
        for table in tables.values():
            table.ns = table.ns + noon_on_tuesday_2_june_2026_ns
        bench.fly(tables, Habits(ARDUPILOT), boot_ns=noon_on_tuesday_2_june_2026_ns)
        last = bench.of_kind("GPS_INPUT")[-1]
        place = [last.lat / 1e7, last.lon / 1e7, last.alt, 0, 25, 0]
        bench.send(fix_message(last.time_usec + 1, [*place, last.horiz_accuracy, 1, 1], last.satellites_visible))
        bench.send(fix_message(last.time_usec + 2, [*place, 2, 1, 1]))  # a real receiver's, that happens to agree
        bench.catch_up()
        assert bench.stop()["link"]["echoed_fixes"] == 1
    assert (last.time_week, last.time_week_ms) == (2421, (60 * 3600 + 18) * 1000 + last.time_usec // 1000)
    assert (last.fix_type, last.gps_id, last.yaw, last.hdop) == (3, 1, 0, 1)
    assert [last.lat / 1e7, last.lon / 1e7] == pytest.approx([48, true_lon(last.time_usec)], abs=2e-5)
    assert [last.alt, last.vn, last.ve, last.vd] == pytest.approx([800, 0, 25, 0], abs=0.7)


def test_global_position_grows_less_sure_without_gnss():
    with Bench("--send", "global-position", "--autopilot-id", 7, system_id=7) as bench:
        bench.fly(without_gnss(eastward_flight(30), 10), Habits(PX4))
    sent = sent_track(bench)
    assert sent["lon_deg"] == pytest.approx(true_lon(sent["t_s"] * 1e6), abs=1e-4)
    assert sent["sigma_m"][-1] > 2 * sent["sigma_m"].min()
    assert {(m.target_system, m.get_srcSystem()) for m in bench.of_kind("GLOBAL_POSITION_SENSOR")} == {(7, 7)}


@pytest.mark.parametrize(
    "habits",
    [
        Habits(GENERIC),
        Habits(GENERIC, airspeed="VFR_HUD"),
        Habits(PX4, airspeed="HIGHRES_IMU"),
        Habits(PX4, airspeed="HIGHRES_IMU", pressure_unit_pa=1, fixes_in_utc=True),
        Habits(ARDUPILOT, airspeed="SCALED_PRESSURE", field_unit_nt=0.1, fix_lag_s=0.12),
        Habits(ARDUPILOT, airspeed="SCALED_PRESSURE", imu="RAW_IMU"),
    ],
    ids=["by the book", "VFR_HUD", "PX4 in hPa", "PX4 in Pa", "ArduPilot", "ArduPilot on a small board"],
)
def test_each_firmware_gives_the_same_samples(habits, made_up, tmp_path):
    given = between(made_up.tables(), 0, 5)
    with Bench("--record", tmp_path) as bench:
        bench.fly(given, habits)
        bench.stop()
    got = read_tables(tmp_path)
    assert got["imu0"].values == pytest.approx(given["imu0"].values, abs=0.01)
    latest = np.searchsorted(given["mag0"].ns, got["mag0"].ns, "right") - 1
    assert got["mag0"].values == pytest.approx(given["mag0"].values[latest], abs=51) and 90 < len(latest) <= 100
    assert got["baro0"].values[:, 0] == pytest.approx(92_076, abs=0.1) and 20 <= len(got["baro0"].ns) <= 50
    assert got["airspeed0"].values[:, 0] == pytest.approx(24.05, abs=0.01) and len(got["airspeed0"].ns) >= 20
    fixes = got["gnss0"].rows(got["gnss0"].ns > 100e9)
    assert fixes.ns.tolist() == given["gnss0"].ns[1:].tolist()
    assert fixes.values[:, 1:3] == pytest.approx(given["gnss0"].values[1:, :2], abs=1e-7)
    assert fixes.values[:, 3:6] == pytest.approx(given["gnss0"].values[1:, 2:5], abs=0.01)


def test_it_only_listens_and_asks_for_sensors_until_told_to_send():
    with Bench() as bench:
        bench.fly(EASTWARD)
        bench.wait_for("COMMAND_LONG")
        assert bench.stop()["received"]["imu"] == 1000
    assert {message.get_type() for message in bench.heard} == {"HEARTBEAT", "TIMESYNC", "COMMAND_LONG"}
    commands = bench.of_kind("COMMAND_LONG")
    assert {(c.command, c.target_system, c.target_component) for c in commands} == {(511, 1, 1)}
    assert {(105, 10_000), (24, 100_000), (295, 100_000)} <= {(c.param1, c.param2) for c in commands}


@pytest.mark.parametrize("sender", [(2, 1), (1, 154)], ids=["another aircraft", "a gimbal"])
def test_other_senders_are_ignored(sender):
    other = mav.MAVLink(None, *sender)

    def add_foreign_fix(ns, packets):
        return [fix_message(ns // 1000 - 1, [10, 10, 0, 0, 0, 0]).pack(other), *packets]

    with Bench() as bench:
        bench.fly(EASTWARD, spoil=add_foreign_fix)
        summary = bench.stop()
    assert summary["link"]["foreign_messages"] == 1000 and summary["received"]["gnss"] == 50


def test_signing(tmp_path):
    key = bytes(range(32))
    (tmp_path / "key").write_text(key.hex() + "\n")
    unsigned, wrongly_signed = mav.MAVLink(None, 1, 1), mav.MAVLink(None, 1, 1)
    wrongly_signed.signing.secret_key, wrongly_signed.signing.sign_outgoing = key[::-1], True

    def add_bad_packets(ns, packets):
        fix = [10, 10, 0, 0, 0, 0]
        return [*packets, packets[-1], *(fix_message(ns // 1000, fix).pack(c) for c in (unsigned, wrongly_signed))]

    with Bench("--send", "gps-input", "--signing-key", tmp_path / "key", key=key) as bench:
        bench.fly(EASTWARD, spoil=add_bad_packets)
        summary = bench.stop()
    assert summary["link"]["bad_signatures"] == 3000
    assert (summary["received"]["imu"], summary["received"]["gnss"]) == (1000, 50)
    assert bench.of_kind("GPS_INPUT") and all(message.get_signed() for message in bench.heard)
