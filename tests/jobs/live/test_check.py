"""The pre-flight test, and what `rehearse` says with no firmware."""

import subprocess
import time

import cv2
import numpy as np
import pytest
from jobs.live.mock_autopilot import ARDUPILOT, Bench, Habits, sensor_messages
from jobs.live.test_set_up import shipped
from jobs.live.tracks import eastward_flight
from support.program import free_port, godwit

STOCK = {"SCHED_LOOP_RATE": 50.0, "VISO_TYPE": 0.0, "EK3_SRC2_POSXY": 0.0, "GPS2_TYPE": 0.0}


def check(parameters, *flags):
    with Bench("--seconds", 2, *flags, verb="check") as bench:
        bench.parameters, start_s = parameters, time.monotonic()
        for ns, messages in sensor_messages(eastward_flight(30), Habits(ARDUPILOT, airspeed="SCALED_PRESSURE"), 0):
            for message in messages:
                bench.send(message)
            bench.hear(max(0, start_s + ns / 1e9 - 100 - time.monotonic()))
            if bench.process.poll() is not None:
                break
        while bench.hear(0):
            pass
        return bench, bench.process.stdout.read().decode()


def test_it_names_what_to_change_and_changes_nothing():
    bench, report = check(STOCK)
    assert bench.process.returncode == 1 and report.endswith("Not ready.\n")
    for words in (
        "SCHED_LOOP_RATE is 50",
        "VISO_TYPE is 0",
        "EK3_SRC2_POSXY is 0",
        "IMU        100 Hz",
        "GNSS       5 Hz",
    ):
        assert words in report
    assert {heard.get_type() for heard in bench.heard} == {
        "HEARTBEAT",
        "TIMESYNC",
        "COMMAND_LONG",
        "PARAM_REQUEST_READ",
    }
    last_interval_us = {c.param1: c.param2 for c in bench.of_kind("COMMAND_LONG") if c.command == 511}
    assert 105 in last_interval_us and not any(last_interval_us.values())


@pytest.mark.parametrize(("blur_px", "is_sharp"), [(1.2, True), (6, False)])
def test_it_measures_the_camera(blur_px, is_sharp, tmp_path):
    # One picture, blurred before it is rounded, so that the verdict does not depend on which frames are looked at.
    grey = cv2.GaussianBlur(np.random.default_rng(1).normal(size=(240, 320)), (0, 0), blur_px)
    cv2.imwrite(str(tmp_path / "ground.png"), cv2.normalize(grey, None, 0, 255, cv2.NORM_MINMAX).astype(np.uint8))
    source = ["-re", "-loop", "1", "-framerate", "12", "-i", tmp_path / "ground.png"]
    command = ["ffmpeg", "-v", "quiet", *source, "-pix_fmt", "gray", "-f", "yuv4mpegpipe", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as sender:
        try:
            bench, report = check(shipped("arduplane-odometry"), "--images", f"/proc/{sender.pid}/fd/1")
        finally:
            sender.kill()
    assert bench.process.returncode == 0 and "320 by 240 at 1" in report, report
    assert ("The picture is blurred" in report) != is_sharp, report


def test_with_no_autopilot():
    assert "No autopilot answers" in godwit("check", "--mavlink", f"udp://:{free_port()}", status=1).stdout


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("{tmp}/none", 2, "give the arduplane or px4 program"),
        ("{tmp}/px4", 2, "has no ../etc/init.d-posix"),
        ("{tmp}/arduplane --params {tmp}/px4", 2, "px4:2: "),
        ("{tmp}/arduplane --alone --send auto", 2, "cannot go with --alone"),
        ("{tmp}/arduplane --scenario turns", 2, "mission.height_m"),
        ("{tmp}/arduplane --alone", 1, "the firmware has ended; see"),
    ],
)
def test_a_rehearsal_that_cannot_start(flags, status, message, tmp_path):
    for name in ("arduplane", "px4"):
        (tmp_path / name).write_text("#!/bin/sh\nexit 3\n")
        (tmp_path / name).chmod(0o755)
    words = flags.format(tmp=tmp_path).split()
    assert message in godwit("rehearse", *words, "--out", tmp_path / "out", status=status).stderr
