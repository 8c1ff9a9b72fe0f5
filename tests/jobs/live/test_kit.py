"""The companion computer's ports, camera and disk."""

import os
import select
import struct
import subprocess

import cv2
import numpy as np
import pytest
from jobs.live.mock_autopilot import ARDUPILOT, Bench, Habits, SerialWire, mav
from jobs.live.tracks import between, eastward_flight
from support.program import free_port, godwit


def ubx_payloads(stream, wanted_id):
    while stream:
        sync, kind, number, length = struct.unpack_from("<2sBBH", stream)
        body, stream = stream[2 : 8 + length], stream[8 + length :]
        sums = sum(body[:-2]) % 256, sum(byte * (len(body) - 2 - i) for i, byte in enumerate(body[:-2])) % 256
        assert (sync, kind, tuple(body[-2:])) == (b"\xb5\x62", 1, sums)
        if number == wanted_id:
            yield body[4:-2]


def test_it_speaks_as_a_ublox_receiver(tmp_path):
    port, stream = SerialWire(tmp_path / "gps2"), b""
    with Bench("--send", "ublox", "--receiver-port", port.name) as bench:
        bench.fly(eastward_flight(6), Habits(ARDUPILOT))
        sent = bench.stop()["positions_sent"]
    while select.select([port], [], [], 0)[0]:
        stream += port.read()
    port.close()
    solutions = list(ubx_payloads(stream, 0x07))
    assert len(solutions) == sent > 10 and not bench.of_kind("GPS_INPUT")
    fix, lon, lat, alt_mm, *ned_mmps, speed_mmps, course = struct.unpack_from("<20xB3xii4xi8x5i", solutions[-1])
    assert fix == 3 and [lat / 1e7, lon / 1e7] == pytest.approx([48, 11.00198], abs=4e-5)
    assert [alt_mm, *ned_mmps, speed_mmps] == pytest.approx([800_000, 0, 25_000, 0, 25_000], abs=700)
    assert course / 1e5 == pytest.approx(90, abs=2)


def test_a_pi_camera_is_started_with_its_whole_sensor_and_a_fixed_focus(tmp_path):
    program = tmp_path / "rpicam-vid"
    program.write_text('#!/bin/sh\necho "$@" >"$0.partial" && mv "$0.partial" "$0.flags"\n')
    program.chmod(0o755)
    with Bench("--images", "pi:v3", env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}) as bench:
        bench.wait_until(program.with_suffix(".flags").exists)
    flags = program.with_suffix(".flags").read_text()
    assert all(words in flags for words in ("--mode 2304:1296", "--lens-position 0", "--low-latency"))
    refusal = godwit("live", "--mavlink", f"udp://:{free_port()}", "--images", "pi:v9", status=2).stderr
    assert "'pi:v9' is no Pi camera" in refusal


def test_only_its_own_oldest_flights_are_removed_for_room(tmp_path):
    def record(*flags):
        with Bench("--record", tmp_path / "flight", *flags) as bench:
            bench.fly(eastward_flight(3))
            bench.stop()

    record()
    for _ in range(3):
        record("--keep", 1)
    (tmp_path / "flight-2/notes.txt").write_text("mine")
    for folder in tmp_path.iterdir():
        with open(folder / "mav0/large", "wb") as file:
            file.truncate(600 * 10**6)
    record("--keep", 1)
    assert {file.parts[-3] for file in tmp_path.glob("*/mav0/imu0")} == {"flight", "flight-4", "flight-5"}
    assert [file.name for file in (tmp_path / "flight-2").iterdir()] == ["notes.txt"]
    assert not (tmp_path / "flight-3").exists()


def test_a_gimbal_that_speaks_first_is_not_taken_for_the_autopilot():
    beat = mav.MAVLink_heartbeat_message(mav.MAV_TYPE_GIMBAL, ARDUPILOT, 0, 0, 4, 3)
    with Bench() as bench:
        bench.wire.write(beat.pack(mav.MAVLink(None, 1, 154)))
        bench.fly(eastward_flight(3), Habits(ARDUPILOT))
        assert bench.stop()["received"]["imu"] == 300


def test_a_step_of_the_autopilots_clock_does_not_stop_the_sending():
    flight = eastward_flight(20)
    with Bench("--send", "gps-input") as bench:
        bench.fly(between(flight, 0, 10), Habits(ARDUPILOT))
        bench.heard = []
        bench.fly(between(flight, 10, 20), Habits(ARDUPILOT), boot_ns=-60 * 10**9)
    assert len(bench.of_kind("GPS_INPUT")) > 50 and bench.of_kind("GPS_INPUT")[-1].time_usec > 179e6


def test_deep_video_of_full_range_keeps_its_darks_and_lights(tmp_path):
    ramp = np.tile(np.arange(256, dtype=np.uint8), (240, 1))
    source = ["-f", "rawvideo", "-pix_fmt", "gray", "-s", "256x240", "-r", "10", "-i", "-"]
    deep = ["-vf", "scale=out_range=pc", "-pix_fmt", "yuv420p10le", "-color_range", "pc", "-c:v", "ffv1"]
    subprocess.run(["ffmpeg", "-v", "error", *source, *deep, tmp_path / "a.mkv"], input=5 * ramp.tobytes(), check=True)
    (tmp_path / "a.csv").write_text("t_s\n" + "".join(f"100.{i}\n" for i in range(5, 10)))
    with Bench("--images", tmp_path / "a.mkv", "--fov", 50, "--record", tmp_path / "flight") as bench:
        bench.fly(eastward_flight(3))
        bench.stop()
    assert cv2.imread(str(min(tmp_path.rglob("*.png"))), 0) == pytest.approx(ramp.astype(int), abs=1)
