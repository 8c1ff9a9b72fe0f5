"""Real ffmpeg and GStreamer senders on loopback. Each frame is one grey, which tells when it was sent."""

import os
import socket
import subprocess
import threading
import time

import cv2
import numpy as np
import pytest
from jobs.live.mock_autopilot import Bench, mav
from support.program import free_port

RAW = "ffmpeg -v error -probesize 32 -analyzeduration 0 -f rawvideo -pix_fmt gray -s 320x240 -r 5 -i - -threads 1"
H264 = f"{RAW} -c:v libx264 -pix_fmt yuv420p -preset ultrafast -tune zerolatency -g 3 -flush_packets 1"
PARSED = "fdsrc blocksize=76800 ! rawvideoparse format=gray8 width=320 height=240 framerate=5/1"
# The source that `live` is given, and the sender's command.
SENDERS = {
    "MJPEG over TCP": ("tcp://127.0.0.1:{port}", f"{RAW} -pix_fmt yuvj420p -f mjpeg tcp://127.0.0.1:{{port}}?listen"),
    "bare H.264 over TCP": ("tcp://127.0.0.1:{port}", f"{H264} -f h264 tcp://127.0.0.1:{{port}}?listen"),
    "MPEG-TS over UDP": ("udp://:{port}", f"{H264} -f mpegts -muxdelay 0 udp://127.0.0.1:{{port}}?localaddr=127.0.0.1"),
    "RTP": ("rtp://:{port}", f"{H264} -f rtp rtp://127.0.0.1:{{port}}?localaddr=127.0.0.1"),
    "a pipe, as from rpicam-vid": ("{tmp}/out", f"{H264} -y -f mpegts -muxdelay 0 {{tmp}}/out"),
    "GStreamer's MJPEG over TCP": (
        "tcp://127.0.0.1:{port}",
        f"gst-launch-1.0 -q {PARSED} ! jpegenc ! tcpserversink host=127.0.0.1 port={{port}} sync=false",
    ),
    "a GStreamer pipeline": (
        "gst:" + PARSED.replace("fdsrc", "filesrc location='{tmp}/out'"),
        "dd bs=76800 of={tmp}/out",
    ),
}
STEP_S, FRAMES = 0.2, 20


def send_frames(sender, sent_s):
    start_s = time.monotonic()
    for number in range(FRAMES):
        time.sleep(max(0, start_s + number * STEP_S - time.monotonic()))
        sent_s.append(time.monotonic())
        sender.stdin.write(bytes([20 + 10 * number]) * 76_800)
        sender.stdin.flush()


@pytest.mark.parametrize("name", SENDERS)
def test_frames_come_with_the_time_at_which_they_were_sent(name, cam0, tmp_path):
    os.mkfifo(tmp_path / "out")
    port = free_port(socket.SOCK_STREAM if "TCP" in name else socket.SOCK_DGRAM)
    source, command = (text.format(port=port, tmp=tmp_path) for text in SENDERS[name])
    flags, sent_s = ("--images", source, "--camera", cam0 / "sensor.yaml", "--record", tmp_path / "flight"), []
    with (
        open(tmp_path / "out", "r+b", buffering=0),  # GStreamer opens a pipe twice, which would break it
        Bench(*flags) as bench,
        subprocess.Popen(command.split(), stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as sender,
    ):
        try:
            camera = threading.Thread(target=send_frames, args=(sender, sent_s), daemon=True)
            camera.start()
            deadline = time.monotonic() + 30
            while camera.is_alive() and time.monotonic() < deadline:  # an autopilot on this computer's clock
                bench.send(mav.MAVLink_highres_imu_message(int(time.monotonic() * 1e6), 0, 0, -9.8, *[0] * 10, 0x3F))
                bench.listen(0.01)
            bench.stop()
        finally:
            sender.kill()
    files = sorted((tmp_path / "flight").glob("mav0/cam0/data/*.png"))
    assert len(files) >= 5, bench.said
    late_s = [int(file.stem) / 1e9 - sent_s[round((cv2.imread(str(file)).mean() - 20) / 10)] for file in files]
    # A stamp that waited for the next frame would be a whole step late, however idle the machine.
    assert -0.5 * STEP_S < min(late_s[-8:]) < 0.5 * STEP_S, np.round(late_s, 3)


def test_standard_input_gives_its_size_and_then_its_frames(tmp_path):
    command = "ffmpeg -v error -re -f lavfi -i testsrc=size=320x240:rate=10 -c:v mjpeg -f nut -".split()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as sender:
        try:
            with Bench("--images", "-", "--fov", 60, "--record", tmp_path, stdin=sender.stdout) as bench:

                def has_recorded_frames():
                    bench.send(
                        mav.MAVLink_highres_imu_message(int(time.monotonic() * 1e6), 0, 0, -9.8, *[0] * 10, 0x3F)
                    )
                    return len(list(tmp_path.glob("mav0/cam0/data/*.png"))) > 8

                bench.wait_until(has_recorded_frames)
        finally:
            sender.kill()
    assert "width_px: 320" in (tmp_path / "config.yaml").read_text()
