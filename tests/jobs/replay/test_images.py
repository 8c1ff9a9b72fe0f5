import shutil
import subprocess

import cv2
import numpy as np
import pytest
from support.autopilot_logs import ulog_bytes
from support.program import Replay, inspect, refusal, shared
from support.recordings import CAMERA_YAML, MadeUpFlight, read_tables, write_frames, write_video


@pytest.fixture
def camera(tmp_path):
    (tmp_path / "camera.yaml").write_text(CAMERA_YAML)
    return tmp_path / "camera.yaml"


def with_frames(recording, frames, tmp_path):
    """Returns the cam0 folder of a copy at tmp_path / "log"."""
    return write_frames(shutil.copytree(recording, tmp_path / "log") / "mav0/cam0", frames)


def test_swapped_repeated_unreadable_and_missing_frames_are_skipped_and_counted(recording, frames, tmp_path):
    frames = frames[:300]
    folder = with_frames(recording, frames[:50] + [frames[51], frames[50]] + frames[52:61] + frames[60:], tmp_path)
    missing, empty, cut, junk = (folder / "data" / f"{frames[i][0]}.jpg" for i in (100, 150, 200, 250))
    missing.unlink()
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:5000])
    junk.write_bytes(b"no picture")
    run = Replay(tmp_path / "log", tmp_path / "out", "--deny-gnss", "+20")
    assert run.summary["health"]["camera"]["skipped"] == 6
    assert run.summary["health"]["camera"]["received"] == 301
    assert run.summary["frames"] == 295
    assert "data.csv:53: skipped a frame whose stamp is repeated or out of order (2 in all)" in run.warnings
    assert f"{missing}: skipped a frame that is missing" in run.warnings
    assert f"{empty}: skipped a frame that is unreadable (3 in all)" in run.warnings


def test_frames_need_a_calibration_of_their_size(recording, frames, tmp_path):
    calibration = with_frames(recording, frames[:5], tmp_path) / "sensor.yaml"
    calibration.write_text(CAMERA_YAML.replace("320, 240", "640, 480"))
    assert "320 by 240 pixels, and the calibration is for 640 by 480" in refusal(tmp_path / "log", tmp_path / "out")
    calibration.unlink()
    assert f"{calibration}: no such file" in refusal(tmp_path / "log", tmp_path / "out")
    assert Replay(tmp_path / "log", tmp_path / "out", "--system", "ins").summary["frames"] == 0


@pytest.mark.parametrize("extension", ["png", "tif", "pgm", "bmp"])
def test_any_lossless_format_named_by_time_gives_the_same_trajectory(recording, frames, camera, tmp_path, extension):
    folder = with_frames(recording, frames[:100], tmp_path)
    (tmp_path / "named").mkdir()
    for ns, image in frames[:100]:
        (folder / "data" / f"{ns}.jpg").write_bytes(cv2.imencode(".png", image)[1])
        cv2.imwrite(str(tmp_path / "named" / f"shot_{ns // 1000}.{extension}"), image)
    flags = ["--deny-gnss", "+6", "--system", "vins"]
    named = Replay(recording, tmp_path / "a", "--images", tmp_path / "named", "--camera", camera, *flags)
    assert named.summary["frames"] == 100
    assert named.lines == Replay(tmp_path / "log", tmp_path / "b", *flags).lines


@pytest.mark.parametrize("lag_ms", [-500, -20, 110])
def test_late_or_early_stamps_in_a_recording_are_reported(recording, frames, tmp_path, lag_ms):
    with_frames(recording, [(ns + lag_ms * 10**6, image) for ns, image in frames[:200]], tmp_path)
    found = inspect(tmp_path / "log")
    assert found["camera_clock"]["offset_s"] == pytest.approx(-lag_ms / 1000, abs=0.004)
    assert found["camera_clock"]["applied_offset_s"] == 0
    assert found["warnings"] == []  # navigation learns it
    (tmp_path / "fixed.yaml").write_text("camera: {delay_sigma_s: 0}")
    (warning,) = inspect(tmp_path / "log", "--config", tmp_path / "fixed.yaml")["warnings"]
    assert ("ms late" if lag_ms > 0 else "ms early") in warning


def test_a_transposed_mount_is_reported(recording, frames, tmp_path):
    calibration = with_frames(recording, frames[:200], tmp_path) / "sensor.yaml"
    assert inspect(tmp_path / "log")["warnings"] == []
    calibration.write_text(CAMERA_YAML.replace("0, -1, 0, 0, 1,", "0, 1, 0, 0, -1,"))
    (warning,) = inspect(tmp_path / "log")["warnings"]
    assert "likely given transposed" in warning
    (tmp_path / "pasted.yaml").write_text(warning[warning.index("camera: {") :])
    assert inspect(tmp_path / "log", "--config", tmp_path / "pasted.yaml")["warnings"] == []


def test_a_folder_on_another_clock_is_matched_to_the_gyro(recording, frames, camera, tmp_path):
    folder = write_frames(tmp_path / "frames", [(ns + 1_780_000_000 * 10**9, image) for ns, image in frames[300:]])
    clock = inspect(recording, "--images", folder / "data", "--camera", camera)["camera_clock"]
    assert clock["applied_offset_s"] == pytest.approx(-1_780_000_000, abs=0.004)


@pytest.mark.parametrize(("name", "codec"), [("a.mp4", "avc1"), ("a.mkv", "mp4v"), ("a.avi", "MJPG")])
def test_a_video_is_matched_to_the_gyro(recording, frames, camera, tmp_path, name, codec):
    video = write_video(tmp_path / name, [image for _, image in frames[373:]], 10, codec)
    run = Replay(recording, tmp_path / "out", "--images", video, "--camera", camera)
    assert run.summary["camera_clock"]["is_sure"]
    assert run.summary["camera_clock"]["applied_offset_s"] == pytest.approx(137.3, abs=0.004)
    assert run.summary["frames"] in (227, 228)  # the last may fall just after the log
    assert "The camera's clock is offset by 137." in run.stderr


def test_a_table_beside_a_video_gives_its_times(recording, frames, camera, tmp_path):
    chosen = frames[:100] + frames[120:220]
    video = write_video(tmp_path / "a.mp4", [image for _, image in chosen], 30)
    (tmp_path / "a.csv").write_text("t_s\n" + "".join(f"{ns / 1e9}\n" for ns, _ in chosen))
    found = inspect(recording, "--images", video, "--camera", camera)
    assert (found["sensors"]["camera"]["to_s"], found["sensors"]["camera"]["gaps"]) == (121.9, 1)
    assert found["camera_clock"]["applied_offset_s"] == 0
    (tmp_path / "a.csv").write_text("t_s\n100\n")
    assert "1 stamps for the video's 200 frames" in refusal(
        recording, tmp_path / "out", "--images", video, "--camera", camera
    )


def test_a_video_of_another_flight_is_refused_unless_its_offset_is_given(recording, camera, tmp_path):
    video = write_video(tmp_path / "a.mp4", [image for _, image in MadeUpFlight(20, seed=2).frames()], 10)
    flags = ["--images", video, "--camera", camera]
    assert "give --camera-offset" in refusal(recording, tmp_path / "out", *flags)
    assert Replay(recording, tmp_path / "out", *flags, "--camera-offset", "110").summary["frames"] == 201


@pytest.mark.parametrize("data", [bytes(5000), b"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nother.ts\n"])
def test_what_is_no_video_is_refused(recording, camera, tmp_path, data):
    (tmp_path / "a.mp4").write_bytes(data)
    assert "a.mp4: is not a video" in refusal(
        recording, tmp_path / "out", "--images", tmp_path / "a.mp4", "--camera", camera
    )


def test_an_outside_flight_as_a_ulog_and_a_late_mp4_replays_nearly_as_well(tmp_path):
    folder = tmp_path / "flight"
    photo = next(file for file in sorted(shared("data/maps/chateaugiron_fr").glob("*.tif")) if "dem" not in file.name)
    options = ["--seconds", "200", "--fps", "5", "--route", "straight"]
    subprocess.run([shared("tools/make-recording"), photo, folder, *options], check=True, capture_output=True)
    tables = read_tables(folder)
    start_ns = tables["imu0"].ns[0]
    (tmp_path / "flight.ulg").write_bytes(ulog_bytes(tables, "2026-06-01"))
    files = [file for file in sorted((folder / "mav0/cam0/data").iterdir()) if int(file.stem) >= start_ns + 37.3e9]
    video = write_video(tmp_path / "flight.mp4", (cv2.imread(str(file), cv2.IMREAD_GRAYSCALE) for file in files), 5)

    calibrations = ["--camera", folder / "mav0/cam0/sensor.yaml", "--imu", folder / "mav0/imu0/sensor.yaml"]
    converted = Replay(tmp_path / "flight.ulg", tmp_path / "a", "--images", video, *calibrations).summary
    original = Replay(folder, tmp_path / "b").summary
    offset_s = converted["camera_clock"]["applied_offset_s"] - start_ns / 1e9
    errors_m = np.array([run["outage"]["horizontal_m"] for run in (converted, original)])
    print(f"offset {offset_s:.3f} s; final errors {errors_m} m over {original['outage']['distance_m']:.0f} m")
    assert offset_s == pytest.approx(37.303, abs=0.005)
    assert errors_m[0] <= 2 * errors_m[1]
