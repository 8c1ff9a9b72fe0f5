"""Frames and calibrations as cameras and their tools write them, which must replay as the plain ones do."""

import os
import subprocess

import cv2
import numpy as np
import pytest
from support.program import Replay, godwit, inspect, refusal
from support.recordings import CAMERA_YAML, MadeUpFlight, write_tables

FLIGHT = MadeUpFlight(8)
FRAMES = list(FLIGHT.frames())[:80]
H264 = "-c:v", "libx264", "-preset", "veryfast", "-pix_fmt", "yuv420p", "-g", 20, "-sc_threshold", 0, "-threads", 1


def ffmpeg(*arguments, frames=(), rate_hz=10):
    source = ["-f", "rawvideo", "-pix_fmt", "gray", "-s", "320x240", "-r", rate_hz, "-i", "-"] if frames else []
    pixels = b"".join(image.tobytes() for _, image in frames)
    subprocess.run(["ffmpeg", "-v", "error", *map(str, [*source, *arguments])], input=pixels, check=True)
    return arguments[-1]


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rig")
    write_tables(folder / "log", FLIGHT.tables())
    (folder / "camera.yaml").write_text(CAMERA_YAML)
    (folder / "config.yaml").write_text("camera: {delay_sigma_s: 0}")  # or 8 s would pass in search of it
    return folder


def replay(rig, images, *flags, offset=100, camera=None):
    flags = "--images", images, "--camera", camera or rig / "camera.yaml", "--camera-offset", offset, *flags
    run = Replay(rig / "log", rig / "out", "--deny-gnss", "+5", "--config", rig / "config.yaml", *flags)
    assert run.summary["health"]["camera"]["used"] > 20
    return run


@pytest.fixture(scope="module")
def video(rig):
    return ffmpeg(*H264, rig / "whole.mp4", frames=FRAMES)


@pytest.fixture(scope="module")
def plain(rig, video):
    return replay(rig, video).lines


def test_ten_or_twelve_bits_in_sixteen_replay_as_eight(rig, tmp_path):
    runs = []
    for name, gain in [("png", np.uint8(1)), ("10.tif", np.uint16(4)), ("12.png", np.uint16(16))]:
        (tmp_path / name).mkdir()
        for ns, image in FRAMES:
            cv2.imwrite(str(tmp_path / name / f"{ns}.{name[-3:]}"), image.astype(gain.dtype) * gain)
        runs.append(replay(rig, tmp_path / name, offset=0).lines)
    assert runs[0] == runs[1] == runs[2]


def test_a_split_video_replays_as_the_whole(rig, video, plain, tmp_path):
    (parts := tmp_path / "parts").mkdir()
    split = "-f", "segment", "-segment_time", 1.9, "-reset_timestamps", 1, "-segment_start_number", 8
    ffmpeg("-i", video, "-c", "copy", *split, parts / "part%d.mp4")
    assert replay(rig, parts).lines == plain
    flags = "--camera", rig / "camera.yaml", "--camera-offset", 100
    alone = inspect(rig / "log", "--images", parts / "part9.mp4", *flags)
    assert "if the video goes on in part10.mp4, give --images a folder" in alone["warnings"][0]

    for chapter in range(4):
        (parts / f"part{8 + chapter}.mp4").rename(parts / f"GX0{1 + chapter}0042.MP4")
    (parts / "GX010043.MP4").symlink_to(video)
    assert replay(rig, parts / "GX010042.MP4").lines == plain
    assert "first chapter of one recording" in refusal(rig / "log", tmp_path / "out", "--images", parts, *flags)


def test_recordings_that_are_dated_apart_are_not_joined(rig, video, tmp_path):
    dated = [
        ("-c", "copy", "-metadata", f"creation_time=2026-06-01T10:0{i}:00Z", tmp_path / f"DJI_000{i}.MP4")
        for i in (1, 2)
    ]
    ffmpeg("-i", video, *dated[0], *dated[1])
    assert "DJI_0002.MP4: is dated 60 s after DJI_0001.MP4" in refusal(
        rig / "log", tmp_path / "out", "--images", tmp_path
    )


def test_raw_h264_replays_as_its_mp4_with_or_without_rpicam_vids_stamps(rig, video, plain, tmp_path):
    raw = ffmpeg("-i", video, "-c", "copy", tmp_path / "a.h264")
    assert replay(rig, raw).lines == plain
    stamps = "# timecode format v2\n" + "".join(f"{100 * i + 500:.3f}\n" for i in range(80))
    (tmp_path / "timestamps.txt").write_text(stamps)
    assert replay(rig, raw, offset=99.5).lines == plain
    header, *rows = stamps.splitlines(keepends=True)
    (tmp_path / "decoded").write_text(header + "".join(rows[i ^ 1] for i in range(80)))  # as a Pi 5 orders them
    assert replay(rig, raw, "--stamps", tmp_path / "decoded", offset=99.5).lines == plain
    (tmp_path / "cut").write_text(stamps[:-7])
    cut = inspect(rig / "log", "--images", raw, "--stamps", tmp_path / "cut", "--fov", 50, "--camera-offset", 99.5)
    assert "has 79 stamps for the video's 80 frames" in cut["warnings"][0]


def test_raw_mjpeg_replays_as_its_pictures_and_its_rate_is_found(rig, recording, frames, tmp_path):
    (tmp_path / "frames").mkdir()
    pictures = [cv2.imencode(".jpg", image)[1].tobytes() for _, image in frames[:240]]
    for (ns, _), picture in zip(frames, pictures[:80], strict=False):
        (tmp_path / f"frames/{ns}.jpg").write_bytes(picture)
    raw = tmp_path / "a.mjpeg"
    raw.write_bytes(b"".join(pictures[:80]))
    assert replay(rig, raw, "--frame-rate", 10).lines == replay(rig, tmp_path / "frames", offset=0).lines

    raw.write_bytes(b"".join(pictures[40::2]))
    found = inspect(recording, "--images", raw, "--camera", rig / "camera.yaml")
    assert found["sensors"]["camera"]["rate_hz"] == pytest.approx(5)
    assert found["camera_clock"]["applied_offset_s"] == pytest.approx(104, abs=0.01)
    raw.write_bytes(pictures[0] * 5)
    assert "give --frame-rate or --stamps" in refusal(recording, tmp_path / "out", "--images", raw, "--fov", 50)


@pytest.mark.parametrize("damage", [0, 300])
def test_one_core_gives_what_all_do(rig, video, tmp_path, damage):
    data = bytearray(video.read_bytes())
    data[len(data) * 2 // 3 : len(data) * 2 // 3 + damage] = bytes(damage)
    (tmp_path / "a.mp4").write_bytes(data)
    on_all = replay(rig, tmp_path / "a.mp4")
    assert ("unreadable" in on_all.warnings) == (damage > 0)
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        on_one = replay(rig, tmp_path / "a.mp4")
    finally:
        os.sched_setaffinity(0, cores)
    assert (on_one.lines, on_one.warnings) == (on_all.lines, on_all.warnings)


def test_a_kalibr_calibration_against_mavros_replays_as_one_against_the_autopilot(rig, video, plain, tmp_path):
    lens = "".join(f"  {line}\n" for line in CAMERA_YAML.splitlines()[1:])
    file = tmp_path / "camchain.yaml"
    file.write_text("cam0:\n  T_cam_imu: [[0, -1, 0, 0], [-1, 0, 0, 0], [0, 0, -1, 0], [0, 0, 0, 1]]\n" + lens)
    run = replay(rig, video, camera=file)
    assert run.lines == plain
    assert "would point the camera at the sky" in run.warnings and "--imu-axes" in run.warnings
    flags = "--images", video, "--camera", file, "--camera-offset", 100, "--imu-axes"
    assert inspect(rig / "log", *flags, "flu")["warnings"] == []
    assert "looks at the sky" in inspect(rig / "log", *flags, "frd")["warnings"][0]


def test_an_eight_coefficient_lens_sees_as_opencv_says(rig, tmp_path):
    matrix, coefficients = (
        np.array([[350, 0, 159.5], [0, 350, 119.5], [0, 0, 1]]),
        np.array([9, 4, 1e-3, -1e-3, 0.2, 8.6, 3, 0.5]),
    )
    file = cv2.FileStorage(str(tmp_path / "lens.yml"), cv2.FILE_STORAGE_WRITE)
    for key, value in dict(
        image_width=320, image_height=240, camera_matrix=matrix, distortion_coefficients=coefficients
    ).items():
        file.write(key, value)
    file.release()
    pixels = np.float32(np.indices((240, 320))[::-1].reshape(2, -1).T[:, None])
    straight = cv2.undistortPoints(pixels, matrix, coefficients, P=matrix).reshape(240, 320, 2)
    (tmp_path / "frames").mkdir()
    for ns, image in FRAMES:
        cv2.imwrite(str(tmp_path / f"frames/{ns}.pgm"), cv2.remap(image, straight, None, cv2.INTER_CUBIC))
    learned = replay(rig, tmp_path / "frames", offset=0, camera=tmp_path / "lens.yml").summary["calibration"]
    assert learned["k1"]["value"] == pytest.approx(9, abs=0.05)
    godwit(
        "calibrate", rig / "log", "--images", tmp_path / "frames", "--camera", tmp_path / "lens.yml", "--out", tmp_path
    )
    assert ", 0.2, 8.6, 3, 0.5]" in (tmp_path / "camera.yaml").read_text()


def test_a_video_replays_as_the_grey_frames_that_ffmpeg_makes_of_it(rig, video, plain, tmp_path):
    ffmpeg("-i", video, "-pix_fmt", "gray", "-start_number", 0, tmp_path / "%d00.pgm")
    assert replay(rig, tmp_path).lines == plain
