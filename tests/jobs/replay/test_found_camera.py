"""A video with no calibration, or with a wrong one."""

import json
import re

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.program import ROOT, Replay, godwit, inspect, refusal, shared
from support.recordings import MadeUpFlight, write_frames, write_tables, write_video

FOV_DEG = 49.1  # of the made-up camera
ACROSS_DEG = 37.8


def numbers_in(warning):
    fov_deg, *mount = map(float, re.findall(r"-?\d+\.?\d*", warning.split("shows a lens")[1]))
    return fov_deg, np.reshape(mount, (3, 3))


@pytest.mark.parametrize(
    ("spoil", "fov_deg", "right_b", "is_mirrored"),
    [
        (lambda image: image, FOV_DEG, [0, 1, 0], False),
        (np.rot90, ACROSS_DEG, [-1, 0, 0], False),
        (lambda image: image[::-1, ::-1], FOV_DEG, [0, -1, 0], False),
        (np.fliplr, FOV_DEG, [0, 1, 0], True),
        (np.flipud, FOV_DEG, [0, -1, 0], True),
    ],
    ids=["plain", "sideways", "backwards", "mirrored", "flipped"],
)
def test_the_lens_the_mount_and_a_mirror_are_found(spoil, fov_deg, right_b, is_mirrored, recording, frames, tmp_path):
    video = write_video(tmp_path / "a.mp4", [np.ascontiguousarray(spoil(image)) for _, image in frames], 10)
    run = Replay(recording, tmp_path / "out", "--images", video, "--deny-gnss", "+35")
    found_deg, R_b_c = numbers_in(next(warning for warning in run.summary["warnings"] if "shows a lens" in warning))
    assert found_deg == pytest.approx(fov_deg, rel=0.08) and ("mirrored" in run.warnings) == is_mirrored
    assert R_b_c[:, 0] == pytest.approx(right_b, abs=0.06) and R_b_c[2, 2] > 0.998
    assert run.summary["outage"]["horizontal_m"] < 5 and run.summary["health"]["camera"]["used"] > 450


def test_a_field_of_view_that_the_flight_contradicts_gives_way(recording, frames, tmp_path):
    video = write_video(tmp_path / "a.mp4", [image for _, image in frames], 10)
    assert inspect(recording, "--images", video, "--fov", 53)["warnings"] == []
    run = Replay(recording, tmp_path / "out", "--images", video, "--fov", 90, "--deny-gnss", "+35")
    assert int(re.search(r"is used: --fov (\d+)", run.warnings)[1]) == pytest.approx(FOV_DEG, rel=0.08)
    assert run.summary["outage"]["horizontal_m"] < 5


def test_a_video_of_another_flight_shows_no_camera(recording, tmp_path):
    video = write_video(tmp_path / "a.mp4", [image for _, image in MadeUpFlight(20, seed=2).frames()], 10)
    assert "from another flight, from a gimbal" in refusal(recording, tmp_path / "out", "--images", video)


def test_the_verdict_begins_with_it_if_no_frame_was_used(recording, frames, tmp_path):
    video = write_video(tmp_path / "a.mp4", [0 * image for _, image in frames[:50]], 10)
    run = Replay(recording, tmp_path / "out", "--images", video, "--fov", 50, "--camera-offset", 100)
    assert re.search("^None of the 50 frames was used", run.stderr, re.MULTILINE)


def uncalibrated(folder, tables, frames):
    (write_frames(write_tables(folder, tables) / "mav0/cam0", frames) / "sensor.yaml").unlink()
    return folder


@pytest.mark.parametrize("is_mirrored", [False, True])
def test_slow_frames_in_calm_air_show_the_camera_by_how_the_ground_passes(is_mirrored, tmp_path):
    flight, turn = MadeUpFlight(90, roughness=0), np.flipud if is_mirrored else lambda image: image[::-1, ::-1]
    frames, tables = [(ns, turn(image)) for ns, image in flight.frames(step=200)], flight.tables()
    run = Replay(uncalibrated(tmp_path / "log", tables, frames), tmp_path / "out", "--deny-gnss", "+60")
    fov_deg, R_b_c = numbers_in(next(warning for warning in run.summary["warnings"] if "shows a lens" in warning))
    assert fov_deg == pytest.approx(FOV_DEG, rel=0.08) and ("mirrored" in run.warnings) == is_mirrored
    assert R_b_c[:, 0] == pytest.approx([0, -1, 0], abs=0.1) and run.summary["outage"]["horizontal_m"] < 8

    tables["gnss0"].values[tables["gnss0"].ns >= 160e9, 3] += 1
    other = Replay(uncalibrated(tmp_path / "other", tables, frames), tmp_path / "again", "--deny-gnss", "+60")
    assert other.lines == run.lines, "a denied fix was used"
    swept = godwit("sweep", tmp_path / "log", "--out", tmp_path / "swept", status=2)
    assert "which leaves no outage" in swept.stderr


@pytest.mark.parametrize("has_stamps", [False, True])
def test_a_gimbal_is_refused(has_stamps, tmp_path):
    flight = MadeUpFlight()
    tables = flight.tables()
    flight.attitude = Rotation.from_euler("Z", flight.attitude.as_euler("ZYX")[:, 0])
    log, frames = tmp_path / "log", list(flight.frames())
    if has_stamps:
        assert "gimbal" in refusal(uncalibrated(log, tables, frames), tmp_path / "out")
    else:
        video = write_video(tmp_path / "a.mp4", [image for _, image in frames], 10)
        assert "gimbal" in refusal(write_tables(log, tables), tmp_path / "out", "--images", video)


@pytest.mark.parametrize(("name", "from_s"), [("village_photos", 110), ("ariel_low", 40)])
def test_real_photographs_need_no_calibration(name, from_s, tmp_path):
    log = shared(f"data/flights/{name}")
    for path in [*log.glob("mav0/*/data*"), *log.glob("mav0/*.yaml")]:
        (link := tmp_path / "log" / path.relative_to(log)).parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(path)
    run = Replay(tmp_path / "log", tmp_path / "out", "--deny-gnss", f"+{from_s}", "--truth", f"{log}.truth.csv")
    print(name, run.summary["outage"])
    assert run.summary["outage"]["worst_horizontal_m"] < 15 and run.summary["outage"]["inside_radius95"] > 0.9


def test_the_frames_can_be_left_unread(recording, frames, tmp_path):
    video = write_video(tmp_path / "a.mp4", [image for _, image in frames[:20]], 10)
    unread = Replay(recording, tmp_path / "a", "--images", video, "--no-camera")
    assert unread.summary["frames"] == 0 and unread.lines == Replay(recording, tmp_path / "b").lines


def test_a_picture_on_its_side_has_its_shutter_learned_and_kept(tmp_path):
    scenario, log = tmp_path / "a.yaml", tmp_path / "log"
    scenario.write_text((ROOT / "examples/sample.yaml").read_text() + "rig: {shutter: true, rough: true}\n")
    godwit("simulate", scenario, "--record", log, "--out", tmp_path / "flown")
    true_s = json.loads((tmp_path / "flown/summary.json").read_text())["calibration"]["readout_s"]["truth"]
    for file in (log / "mav0/cam0/data").iterdir():
        cv2.imwrite(str(file), np.rot90(cv2.imread(str(file), cv2.IMREAD_GRAYSCALE)))
    (log / "mav0/cam0/sensor.yaml").unlink()
    godwit("calibrate", log, "--out", tmp_path / "rig")
    run = Replay(log, tmp_path / "out", "--camera", tmp_path / "rig/camera.yaml")
    assert run.summary["calibration"]["readout_s"]["value"] == pytest.approx(true_s, abs=0.003)
