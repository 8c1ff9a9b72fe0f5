"""What `live` survives, and what it then keeps from the autopilot."""

import resource
import signal
import socket
import time
from pathlib import Path

import numpy as np
from jobs.live.mock_autopilot import ARDUPILOT, PATIENCE_S, Bench, Habits, SerialWire, sensor_messages
from jobs.live.tracks import between, eastward_flight, errors_m, read_track, sent_track, without_gnss
from support.program import Replay, free_port, godwit, metres_apart
from support.rasters import write_made_up_corridor
from support.recordings import read_tables


def same_rows(live, replayed):
    _, ours, theirs = np.intersect1d(live["t_s"], replayed["t_s"], return_indices=True)
    assert len(ours) > 0.9 * len(replayed)
    return live[ours], replayed[theirs]


def aiding_at(recording, time_s):
    rows = [line.split(",") for line in (recording / "live.csv").read_text().splitlines()[1:]]
    return next(row[-1] for row in rows if float(row[0]) >= time_s)


def test_a_recording_replays_to_the_same_estimate(made_up, cam0, tmp_path):
    folder = tmp_path / "flight"
    folder.mkdir()
    (folder / "earlier").write_text("kept")
    with Bench("--images", cam0, "--record", folder, "--save-trail", tmp_path / "maps/trail.map") as bench:
        bench.fly(without_gnss(between(made_up.tables(), 0, 40), 25), Habits(ARDUPILOT, fix_lag_s=0.15))
        assert bench.stop()["not_recorded"] == 0
    assert [file.name for file in folder.iterdir()] == ["earlier"]
    folder = tmp_path / "flight-2"
    assert aiding_at(folder, 135) == "vision"
    replayed = Replay(folder, tmp_path / "out", "--config", folder / "config.yaml").rows
    assert metres_apart(*same_rows(read_track(folder / "live.csv"), replayed)).max() < 0.002
    assert "Trail: saved" in bench.said
    assert Replay(folder, tmp_path / "next", "--map", tmp_path / "maps/trail.map").summary["health"]["map"]["used"] > 3


def test_it_carries_what_it_learned_to_the_next_flight(made_up, cam0, tmp_path):
    flags = "--images", cam0, "--fov", 45, "--carry", tmp_path / "carried"
    with Bench(*flags) as bench:
        bench.fly(between(made_up.tables(), 0, 45))
        bench.stop()
    (tmp_path / "carried/config.yaml").write_text("\0 cut off")
    with Bench(*flags, "--record", tmp_path / "next") as bench:
        bench.fly(between(made_up.tables(), 0, 1))
        bench.stop()
        assert "The carried config.yaml is not used" in bench.said and "config.yaml: was changed" in bench.said
    started_with = (tmp_path / "next/config.yaml").read_text()
    assert abs(float(started_with.split("fx_px:")[1].split()[0]) - 350) < 3  # 45 degrees would be 386


def test_what_was_carried_gives_way_to_another_camera_and_never_replaces_settings(made_up, cam0, tmp_path):
    carried = tmp_path / "carried"
    with Bench("--images", cam0, "--fov", 45, "--carry", carried) as bench:
        bench.fly(between(made_up.tables(), 0, 45))
        bench.stop()
    with Bench("--images", cam0, "--fov", 40, "--carry", carried, "--record", tmp_path / "next") as bench:
        bench.stop()
        assert "was learned from another camera" in bench.said
    assert "fx_px: 439.5" in (tmp_path / "next/config.yaml").read_text()

    live = "live", "--mavlink", f"udp://127.0.0.1:{free_port()}", "--carry", carried
    assert "config.yaml: is an input" in godwit(*live, "--config", carried / "config.yaml", status=2).stderr
    (carried / "config.yaml").write_text("trail_mb: 8\n")
    with Bench("--carry", carried) as bench:
        bench.fly(between(made_up.tables(), 0, 45))
        bench.stop()
        assert "The calibration is not being saved" in bench.said
    assert (carried / "config.yaml").read_text() == "trail_mb: 8\n"


def test_a_flight_with_a_map_replays_to_the_same_estimate(made_up, cam0, tmp_path):
    folder, flags = tmp_path / "flight", ("--map", write_made_up_corridor(tmp_path))
    with Bench("--images", cam0, "--record", folder, *flags) as bench:
        bench.fly(without_gnss(between(made_up.tables(), 0, 40), 20), Habits(ARDUPILOT))
        bench.stop()
    assert aiding_at(folder, 135) == "map"
    replayed = Replay(folder, tmp_path / "out", "--config", folder / "config.yaml", *flags).rows
    assert metres_apart(*same_rows(read_track(folder / "live.csv"), replayed)).max() < 0.002


def test_a_recording_opens_after_a_power_cut(made_up, cam0, tmp_path):
    folder = tmp_path / "flight"
    table = folder / "mav0/imu0/data.csv"
    with Bench("--images", cam0, "--record", folder) as bench:
        bench.fly(between(made_up.tables(), 0, 10))
        bench.wait_until(lambda: table.exists() and table.read_text().count("\n") == 1001)
        bench.process.send_signal(signal.SIGKILL)
    # A file system may keep a file's new length, and not its new bytes.
    for file in folder.glob("mav0/*/data.csv"):
        file.write_bytes(file.read_bytes()[:-30] + bytes(4096))
    max(folder.glob("mav0/cam0/data/*.png")).write_bytes(b"")
    run = Replay(folder, tmp_path / "out")
    assert run.rows["t_s"][-1] > 109.9 and run.summary["frames"] > 30


def test_a_full_disk_stops_the_recording_and_not_the_flight(tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    flight = eastward_flight(20)
    with Bench("--record", tmp_path, "--send", "gps-input", preexec_fn=limit_files) as bench:
        bench.fly(between(flight, 0, 10))
        bench.wait_until(lambda: "Recording has stopped" in bench.said)
        bench.fly(between(flight, 10, 20))
        assert bench.stop(status=1)["not_recorded"] >= 1000
    assert "the disk is full" in bench.said and sent_track(bench)["t_s"][-1] > 115


def test_a_reboot_over_usb(made_up, made_up_truth, tmp_path):
    tables, wire = made_up.tables(), SerialWire(tmp_path / "tty")
    with Bench("--send", "odometry", "--record", tmp_path / "flight", wire=wire) as bench:
        bench.fly(between(tables, 0, 15), Habits(ARDUPILOT))
        resets = bench.of_kind("ODOMETRY")[-1].reset_counter
        wire.close()
        wire.plug_in()
        bench.heard, bench.origin = [], (48.01, 11.01, 400)
        bench.wait_for("HEARTBEAT")
        bench.fly(between(tables, 16, 50), Habits(ARDUPILOT), boot_ns=113 * 10**9)
        assert bench.stop()["link"]["reboots"] == 1
    assert 105 in {command.param1 for command in bench.of_kind("COMMAND_LONG")}
    assert bench.of_kind("ODOMETRY")[0].reset_counter > resets
    assert errors_m(sent_track(bench), made_up_truth)[-1] < 5
    assert (np.diff(read_tables(tmp_path / "flight")["imu0"].ns) > 0).all()


def test_under_overload_frames_are_dropped_and_no_imu_sample(made_up, cam0, tmp_path):
    with Bench("--images", cam0, wire=SerialWire(tmp_path / "tty")) as bench:
        due = sensor_messages(made_up.tables(), Habits(), 0)
        bench.wire.write(b"".join(bench.pack(message) for _, messages in due for message in messages))
        bench.catch_up()
        summary = bench.stop()
    assert summary["received"]["imu"] == 6001
    assert summary["frames_left_out"]["overload"] + summary["received"]["camera"] == 601
    assert summary["frames_left_out"]["overload"] > 0


def test_nothing_is_sent_with_no_aiding_or_past_the_radius():
    flight = without_gnss(eastward_flight(40), 10)
    with Bench("--send", "gps-input") as bench:
        bench.fly(flight | {"airspeed0": between(flight, 0, 15)["airspeed0"]})
    assert 112 < sent_track(bench)["t_s"][-1] < 120
    with Bench("--send", "gps-input", "--max-radius", 12) as bench:
        bench.fly(flight)
    assert sent_track(bench)["t_s"][-1] < 135 and 9 < 2.448 * sent_track(bench)["sigma_m"].max() < 12.01


def test_nothing_is_sent_from_samples_that_were_held_up():
    flight = eastward_flight(60)
    with Bench("--send", "gps-input") as bench:
        for from_s in range(0, 60, 6):  # until one try is not itself held up by a busy machine
            bench.fly(between(flight, from_s, from_s + 5.8))
            start = time.monotonic()
            time.sleep(0.75)
            bench.fly(between(flight, from_s + 5.8, from_s + 6))
            if time.monotonic() - start < 0.9:
                break
    assert 100 + from_s < sent_track(bench)["t_s"][-1] < 100 + from_s + 5.75


class CameraServer:
    """Grey video whose stamps count tenths of a second."""

    def __init__(self):
        self.server = socket.create_server(("127.0.0.1", 0))
        self.server.settimeout(PATIENCE_S)
        self.url, self.connections = f"tcp://127.0.0.1:{self.server.getsockname()[1]}", []

    def accept(self):
        self.connections.append(self.server.accept()[0])
        self.connections[-1].sendall(b"YUV4MPEG2 W320 H240 F10:1 Cmono\n")
        self.frames_sent = 0

    def send_until(self, frames, time_s):
        for _, image in frames[self.frames_sent : max(0, int(10 * time_s))]:
            self.connections[-1].sendall(b"FRAME\n" + image.tobytes())
            self.frames_sent += 1
        self.wait_until_read()

    def wait_until_read(self):
        """The flight runs far faster than real time, so a reader that waits its turn for a core would miss seconds."""
        ours, theirs = (f":{end[1]:04X}" for end in (self.server.getsockname(), self.connections[-1].getpeername()))
        deadline = time.monotonic() + PATIENCE_S
        while True:
            rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()[1:]]
            if all(row[4] == "00000000:00000000" for row in rows if {row[1][-5:], row[2][-5:]} == {ours, theirs}):
                return
            assert time.monotonic() < deadline
            time.sleep(0.001)


def test_late_frames_and_a_camera_that_stalls(made_up, made_up_frames, made_up_truth, cam0, tmp_path):
    camera, folder, tables = CameraServer(), tmp_path / "flight", without_gnss(made_up.tables(), 25)

    def send_late(ns):
        camera.send_until(made_up_frames, ns / 1e9 - 100.4)

    flags = "--images", camera.url, "--camera", cam0 / "sensor.yaml", "--camera-clock", "autopilot"
    with Bench(*flags, "--send", "gps-input", "--record", folder) as bench:
        camera.accept()
        bench.fly(between(tables, 0, 38), boot_ns=10**11, on_step=send_late)
        bench.fly(between(tables, 38, 44), boot_ns=10**11)
        bench.wait_until(lambda: "Camera: it stalled" in bench.said)
        camera.accept()
        bench.fly(between(tables, 44, 60), boot_ns=10**11, on_step=send_late)
        bench.stop()
    assert [aiding_at(folder, time_s) for time_s in (36, 43, 58)] == ["vision", "air", "vision"]
    assert errors_m(sent_track(bench), made_up_truth)[-1] < 10
    stamps, arrivals = np.loadtxt(folder / "mav0/cam0/data.csv", np.int64, delimiter=",", usecols=(0, 1)).T
    assert (stamps % 10**8 == 0).all() and (arrivals - stamps >= 4e8).all()
    replayed = Replay(folder, tmp_path / "out", "--config", folder / "config.yaml").rows
    assert metres_apart(*same_rows(read_track(folder / "live.csv"), replayed))[-1] < 2
