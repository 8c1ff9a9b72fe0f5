"""A camera that was not described, or was described wrongly, is found in the air."""

import numpy as np
import pytest
from jobs.live.mock_autopilot import ARDUPILOT, Bench, Habits
from jobs.live.tracks import between, errors_m, read_track, without_gnss
from support.recordings import write_frames

ARMED = Habits(ARDUPILOT, is_armed=True)


def spoiled(folder, frames, spoil, is_described):
    cam0 = write_frames(folder, [(ns, spoil(image)) for ns, image in frames])
    if not is_described:
        (cam0 / "sensor.yaml").unlink()
    return cam0


@pytest.mark.parametrize(
    ("spoil", "is_described", "news"),
    [
        (np.rot90, False, "the flight shows a lens 3"),
        (np.fliplr, True, "the picture is mirrored"),
        (lambda image: image[::-1, ::-1], True, "degrees from the given one"),
    ],
    ids=["sideways", "mirrored", "backwards"],
)
def test_it_then_navigates_by_it(spoil, is_described, news, made_up, made_up_frames, made_up_truth, tmp_path):
    cam0 = spoiled(tmp_path / "cam0", made_up_frames, spoil, is_described)
    with Bench("--images", cam0, "--record", tmp_path / "flight") as bench:
        bench.fly(without_gnss(made_up.tables(), 42), ARMED)
        bench.wait_until(lambda: "vision ready" in bench.said)
        bench.stop()
        assert news in bench.said
    track = read_track(tmp_path / "flight/live.csv")
    assert np.diff(track["t_s"]).max() < 0.2, "the estimate paused"
    outage = track[track["t_s"] > 145]
    errors = errors_m(outage, made_up_truth)
    assert set(outage["aiding"]) == {"vision"} and errors.max() < 4 and all(errors < outage["radius95_m"])


def test_an_unknown_camera_is_not_used_before_it_is_found(made_up, made_up_frames, tmp_path):
    cam0 = spoiled(tmp_path / "cam0", made_up_frames[:300], lambda image: image, is_described=False)
    with Bench("--images", cam0, "--record", tmp_path / "flight") as bench:
        bench.fly(without_gnss(between(made_up.tables(), 0, 30), 8), ARMED)
        bench.stop()
    assert set(read_track(tmp_path / "flight/live.csv")["aiding"]) == {"gnss", "air"}
