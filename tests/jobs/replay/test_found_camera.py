"""A video with no calibration, or with a wrong one."""

import re

import numpy as np
import pytest
from support.program import Replay, inspect, refusal
from support.recordings import MadeUpFlight, write_video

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
