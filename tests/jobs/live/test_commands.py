"""The flags of `live`, and the stand-in on the bench."""

import json
import socket
import subprocess
import time
from pathlib import Path

import pytest
from jobs.live.mock_autopilot import PATIENCE_S
from support.program import BIN, free_port, godwit

SMALL_CAMERA = "camera: {width_px: 320, height_px: 240, focal_px: 350}\n"


def test_the_stand_in_and_live_fly_an_outage(tmp_path):
    (tmp_path / "short.yaml").write_text(
        "base: turns\ntime: {start_s: -20, gnss_loss_s: 5, end_s: 20}\n" + SMALL_CAMERA
    )
    port, images = free_port(), f"tcp://127.0.0.1:{free_port(socket.SOCK_STREAM)}"
    flags = "--mavlink", f"udpout://:{port}", "--images", images, "--out", tmp_path, "--speed", "20"
    with subprocess.Popen(
        [BIN / "godwit", "stand-in", tmp_path / "short.yaml", *flags], stderr=subprocess.PIPE
    ) as plane:
        try:
            assert b"config.yaml" in plane.stderr.readline()
            flags = "--images", images, "--camera-clock", "autopilot", "--config", tmp_path / "config.yaml"
            live = godwit(
                "live", "--mavlink", f"udp://:{port}", *flags, "--send", "odometry", "--stop-after-silence", 2
            )
            assert plane.wait(PATIENCE_S) == 0
        finally:
            plane.kill()
    marks = json.loads((tmp_path / "summary.json").read_text())
    assert marks["positions"] > 100 and marks["horizontal_m"] < 3 * marks["sigma_m"] < 60
    assert json.loads(live.stdout)["received"]["camera"] > 50


@pytest.mark.parametrize("scheme", ["udp", "rtp"])
def test_it_listens_on_loopback_alone(scheme, cam0):
    def addresses_on(port):
        places = [line.split()[1] for line in Path("/proc/net/udp").read_text().splitlines()[1:]]
        return [place[:8] for place in places if int(place[9:], 16) == port]

    ports = free_port(), free_port()
    flags = "--mavlink", f"udp://:{ports[0]}", "--images", f"{scheme}://:{ports[1]}", "--camera", cam0 / "sensor.yaml"
    with subprocess.Popen([BIN / "godwit", "live", *flags], stderr=subprocess.DEVNULL) as live:
        deadline = time.monotonic() + PATIENCE_S
        while not all(found := [addresses_on(port) for port in ports]) and time.monotonic() < deadline:
            time.sleep(0.02)
        live.kill()
    assert found == [["0100007F"], ["0100007F"]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--mavlink ftp://127.0.0.1:5760", "is not a link; give udp://"),
        ("--switch", "no position is sent; give --send"),
        ("--images gst: --camera {cam0}/sensor.yaml", "the pipeline is not whole"),
        ("--images rtp:// --camera {cam0}/sensor.yaml", "RTP needs a port"),
        ("--mavlink {tmp}/tty", "tty: cannot be opened as a serial port"),
        ("--mavlink /dev/null:12345", "12345 is not a baud rate"),
        ("--mavlink {taken}", "cannot be used (Address already in use)"),
        ("--send position", "give one of odometry, gps-input, global-position"),
        ("--send odometry --system ins", "ins cannot say how wrong it may be"),
        ("--system vins", "give --images"),
        ("--images tcp://127.0.0.1:1", "give --camera"),
        ("--images ftp://127.0.0.1/a --camera {cam0}/sensor.yaml", "give tcp, udp, rtsp or http"),
        ("--images {cam0} --config {tmp}/wide.yaml", "the frames are 320 by 240 pixels"),
        ("--signing-key {tmp}/wide.yaml", "wide.yaml:1: is not a signing key"),
        ("--max-radius nan", "give a number from 1"),
        ("--autopilot-id 0", "give a whole number from 1 to 255"),
        ("--record {tmp}/wide.yaml", "cannot be made a folder"),
    ],
)
def test_bad_flags_are_refused(flags, message, cam0, tmp_path):
    (tmp_path / "wide.yaml").write_text("camera: {width_px: 640}\n")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        words = flags.format(tmp=tmp_path, cam0=cam0, taken=f"udp://:{taken.getsockname()[1]}").split()
        link = [] if "--mavlink" in words else ["--mavlink", f"udpout://:{taken.getsockname()[1]}"]
        assert message in godwit("live", *link, *words, status=2).stderr
