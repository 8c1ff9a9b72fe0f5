"""Real firmware flies home. GODWIT_ARDUPLANE and GODWIT_PX4 name SITL programs, newest first, with colons between."""

import json
import socket
import subprocess
import time

import numpy as np
import pytest
from firmware.rehearsals import FIRMWARES, KEPT, rehearse
from jobs.live.test_mishaps import same_rows
from jobs.live.tracks import read_track
from support.program import BIN, ROOT, Replay, free_port, godwit, inspect, keys_of, metres_apart

pytestmark = pytest.mark.skipif(not FIRMWARES, reason="set GODWIT_ARDUPLANE or GODWIT_PX4 to a SITL program")
each_firmware = pytest.mark.parametrize("firmware", FIRMWARES, ids=str)
SEEDED = [(firmware, seed) for seed in (1, 2, 3) for firmware in FIRMWARES if seed == 1 or firmware.place == 1]
each_seed = pytest.mark.parametrize(("firmware", "seed"), SEEDED, ids=str)
NEAR_KM = 3


def with_godwit(firmware, name, *flags, message="odometry"):
    return rehearse(firmware, name, "--params", firmware.parameters(message), "--switch", *flags)


def alone(firmware, distance_km, seed=1):
    return rehearse(firmware, f"alone-{distance_km}km-{seed}", "--alone", "--distance", distance_km, "--seed", seed)


def assert_came_home(flight):
    """The limits are those that every flight of docs/results.md keeps."""
    assert not flight.summary["failure"] and flight.miss_m < 150
    inside_percent = flight.attack["godwit_error"]["inside_percent"]
    assert inside_percent > 40
    assert flight.attack["autopilot_error"].get("inside_percent", 100) > inside_percent - 10
    assert flight.apart_while_sent_m[0] < 10


@each_seed
def test_jammed_10_km_out(firmware, seed):
    flight, without = with_godwit(firmware, f"jam-{seed}", "--seed", seed), alone(firmware, 10, seed)
    assert flight.miss_m < without.miss_m
    assert flight.shown("no GNSS, on vision, within") and flight.summary["radio"]["radii_per_s"] > 0.5
    assert flight.summary["radio"]["forwarded_bytes_per_s"] < 1500
    assert flight.summary["live"]["link"]["unread_bytes"] == 0
    assert_came_home(flight)


@each_firmware
@pytest.mark.parametrize(("attack", "seed"), [("slide", 2), ("jump", 3)])
def test_spoofed_10_km_out(firmware, attack, seed):
    flight = with_godwit(firmware, f"{attack}-{seed}", "--attack", attack, "--seed", seed)
    assert flight.shown("GNSS FALSE")[0] < flight.attack["from_s"] + 15
    assert_came_home(flight)


@each_firmware
def test_gnss_returns(firmware):
    flight = with_godwit(firmware, "return", "--distance", NEAR_KM, "--for", 70)
    before, after = flight.summary["gnss_return"].values()
    assert after["roll_deg"] < before["roll_deg"] + 10 and after["pitch_deg"] < before["pitch_deg"] + 5
    assert flight.shown("Godwit: GNSS good")[-1] > flight.attack["to_s"]
    if firmware.kind == "arduplane":
        assert flight.shown("EKF follows GNSS")
    else:
        assert flight.track["autopilot_accuracy_m"][-1] < 3
    assert flight.miss_m < 10


@each_firmware
@pytest.mark.parametrize("mishap", ["kill", "unplug"])
def test_a_mishap_in_the_outage(firmware, mishap):
    flight = with_godwit(firmware, mishap, "--distance", NEAR_KM, "--mishap", mishap)
    assert not flight.summary["failure"] and flight.miss_m < alone(firmware, NEAR_KM).miss_m
    assert flight.track["aiding"][-1] in ("vision", "map")  # the loiter meets its own trail
    assert flight.attack["godwit_error"]["inside_percent"] > 90
    assert flight.attack["autopilot_from_godwit"]["final_m"] < 10


@each_firmware
@pytest.mark.parametrize("sight", [(), ("--no-camera",)], ids=["camera", "blind"])
@pytest.mark.parametrize("which", ["odometry", "other"])
def test_each_message(firmware, which, sight):
    if which == "odometry" and not sight:
        pytest.skip("the flights above")
    without = alone(firmware, NEAR_KM)
    message = which if which == "odometry" else {"arduplane": "gps-input", "px4": "global-position"}[firmware.kind]
    if message == "global-position" and without.version < (1, 17):
        pytest.skip("this PX4 does not take global-position")
    flight = with_godwit(firmware, message + "".join(sight), "--distance", NEAR_KM, *sight, message=message)
    assert f"on, as {message}" in flight.messages and not flight.summary["failure"]
    # The other messages have no resets, so the autopilot follows them less closely.
    assert flight.apart_while_sent_m[0] < (10 if message == "odometry" else 80 if sight else 25)
    assert flight.miss_m < without.miss_m


@pytest.mark.parametrize("firmware", [firmware for firmware in FIRMWARES if firmware.place == 1], ids=str)
def test_no_camera_on_more_seeds(firmware):
    seeds, flags = range(2, 6), ("--distance", 1.5, "--no-camera")
    blind = [with_godwit(firmware, f"blind-{seed}", *flags, "--seed", seed) for seed in seeds]
    without = [alone(firmware, 1.5, seed) for seed in seeds]
    assert all(not flight.summary["failure"] and flight.apart_while_sent_m[0] < 10 for flight in blind)
    blind_m, without_m = (np.mean([flight.miss_m for flight in flights]) for flights in (blind, without))
    assert blind_m < 1.2 * without_m  # both dead-reckon through a change of wind that neither can feel


@each_firmware
def test_its_summary_has_every_key_of_a_stored_one(firmware):
    stored = json.loads((ROOT / "tests/compatibility/b91e6c5/stored/rehearsal.json").read_text())
    assert keys_of(stored) <= keys_of(with_godwit(firmware, "kill", "--distance", NEAR_KM, "--mishap", "kill").summary)


@each_firmware
def test_resets_and_wind(firmware):
    without = alone(firmware, NEAR_KM)
    if firmware.kind == "px4" and without.version < (1, 15):
        pytest.skip("this PX4 takes no reset")
    flight = rehearse(firmware, "reset", "--distance", NEAR_KM, "--send", "reset", "--send-wind")
    assert not flight.summary["failure"] and flight.miss_m < without.miss_m


@each_firmware
def test_stock_parameters_and_its_own_log(firmware, tmp_path):
    scenario = tmp_path / "small.yaml"  # recording takes most of the time
    scenario.write_text("base: field\ncamera: {width_px: 512, height_px: 384, focal_px: 350}\n")
    flight = rehearse(firmware, "stock", "--stock", "--distance", 1.5, "--scenario", scenario, "--record")
    assert flight.attack["godwit_error"]["final_m"] < 40 and flight.attack["godwit_error"]["inside_percent"] > 90
    assert ("SCHED_LOOP_RATE is 50" if firmware.kind == "arduplane" else "EKF2_EV_CTRL is") in flight.messages

    assert flight.summary["live"]["not_recorded"] == 0
    log = max(flight.folder.glob("firmware/log*/**/*.[Bu][Il][Ng]"), key=lambda path: path.stat().st_size)
    rates_hz = {name: sensor["rate_hz"] for name, sensor in inspect(log)["sensors"].items()}
    assert min(rates_hz[name] for name in ("mag", "baro", "airspeed", "gnss")) > 1.5 and rates_hz["imu"] > 45
    flags = "--images", flight.folder / "flight/mav0/cam0", "--config", flight.folder / "config.yaml"
    replayed = Replay(log, tmp_path / "out", *flags).rows
    live = np.genfromtxt(flight.folder / "flight/live.csv", delimiter=",", names=True)
    rows = live[np.searchsorted(live["t_s"], replayed["t_s"]).clip(max=len(live) - 1)]
    apart_m = metres_apart(rows, replayed)[np.abs(rows["t_s"] - replayed["t_s"]) < 0.06]
    (flight.folder / "log.json").write_text(json.dumps({"rates_hz": rates_hz, "apart_max_m": apart_m.max()}))
    assert len(apart_m) > 1000 and apart_m.max() < flight.attack["godwit_error"]["radius95_m"]


@each_firmware
def test_check_and_live_in_real_time(firmware, tmp_path):
    """On stock parameters, and then on the shipped ones."""
    for flags in (["--stock"], ["--params", firmware.parameters("odometry")]):
        port, out, is_stock = free_port(), tmp_path / str(len(flags)), len(flags) == 1
        images = [] if is_stock else ["--images", f"tcp://127.0.0.1:{free_port(socket.SOCK_STREAM)}"]
        command = [BIN / "godwit", "rehearse", firmware.program, "--out", out, "--mavlink", f"udpout://:{port}"]
        with subprocess.Popen([*command, *flags, *images], stderr=subprocess.PIPE) as plane:
            try:
                if is_stock:
                    time.sleep(8)
                    report = godwit("check", "--mavlink", f"udp://:{port}", status=1).stdout
                    (KEPT / f"{firmware}-check.txt").write_text(report)
                    names = ["SCHED_LOOP_RATE", "VISO_TYPE"] if firmware.kind == "arduplane" else ["EKF2_EV_CTRL"]
                    assert all(f"{name} is" in report for name in names), report
                    continue
                assert any(b"Waiting for godwit live" in line for line in plane.stderr)
                flags = "--mavlink", f"udp://:{port}", "--config", out / "config.yaml", "--send", "auto", *images
                said = subprocess.run(["timeout", "90", BIN / "godwit", "live", *flags], capture_output=True, text=True)
                (KEPT / f"{firmware}-live.json").write_text(said.stdout)
                assert "Camera: good" in said.stderr and "set-up" not in said.stderr, said.stderr
                assert json.loads(said.stdout)["positions_sent"] > 50
            finally:
                plane.terminate()


def on_a_small_camera(firmware, name, tmp_path, settings, *flags, message="odometry"):
    scenario = tmp_path / "small.yaml"
    scenario.write_text("base: field\ncamera: {width_px: 512, height_px: 384, focal_px: 350}\n" + settings)
    return with_godwit(firmware, name, "--scenario", scenario, *flags, message=message)


@each_seed
@pytest.mark.parametrize("attack", ["slide", "jump"])
def test_killed_while_spoofed(firmware, seed, attack, tmp_path):
    flags = "--distance", NEAR_KM, "--seed", seed, "--attack", attack, "--mishap", "kill"
    flight = on_a_small_camera(firmware, f"{attack}-kill-{seed}", tmp_path, "", *flags)
    assert flight.miss_m < 150 and max(flight.shown("GNSS good")) < flight.attack["from_s"]


@each_firmware
def test_a_foam_wing_with_a_coarse_map(firmware, tmp_path):
    (tmp_path / "foam.yaml").write_text("base: foam\nmap: {of_ground: true, pixel_m: 10}\n")
    assert with_godwit(firmware, "foam", "--scenario", tmp_path / "foam.yaml").miss_m < 20


@each_firmware
@pytest.mark.parametrize("message", ["odometry", "ublox"])
def test_the_pilots_switch_and_its_recording(firmware, message, tmp_path):
    if message == "ublox" and firmware.kind == "px4":
        pytest.skip("it is for ArduPlane's small boards")
    flags = "--distance", 2, "--attack", "test", "--send", message, "--record"
    flight = on_a_small_camera(firmware, f"test-{message}", tmp_path, "", *flags, message=message)
    [test], (before, after) = flight.summary["switch_tests"], flight.summary["gnss_return"].values()
    assert test["autopilot_from_godwit_m"] < 3 and after["roll_deg"] < before["roll_deg"] + 10
    recording = flight.folder / "flight"
    replayed = Replay(recording, tmp_path / "out", "--config", recording / "config.yaml").rows
    assert metres_apart(*same_rows(read_track(recording / "live.csv"), replayed)).max() < 0.002


@each_firmware
@pytest.mark.parametrize(
    ("fault", "words"),
    [("mount_transposed: true", "camera found"), ("blank_frames: {from_s: 0}", "vision NOT working")],
    ids=["backwards", "covered"],
)
def test_it_arms_while_only_listening_and_judges_the_camera(firmware, fault, words, tmp_path):
    flags = "--distance", 1, "--for", 5, "--send", "none"
    flight = on_a_small_camera(firmware, fault[:5], tmp_path, f"faults: {{{fault}}}", *flags)
    at_height_s = flight.track["t_s"][flight.track["height_m"] > 60][0]
    assert flight.shown(words)[0] < at_height_s + 30 and bool(flight.shown("vision ready")) == ("NOT" not in words)
