"""A flight from an outside tool, through an outside MAVLink library."""

import numpy as np
import pytest
from jobs.live.mock_autopilot import ARDUPILOT, Bench, Habits, bad_link
from jobs.live.tracks import errors_m, read_track, rms, sent_track, share_within_two_sigmas
from support.program import Replay
from support.recordings import read_tables

START_NS = 1780315200 * 10**9
OUTAGE_T_S = 1780315260


def fly(outside, *flags, spoil=None):
    with Bench("--images", outside / "mav0/cam0", "--send", "odometry", *flags) as bench:
        bench.fly(read_tables(outside), Habits(ARDUPILOT), START_NS - 40 * 10**9, spoil)
        return bench, bench.stop()


def test_what_comes_back_is_as_good_as_a_replay(outside, tmp_path):
    truth = read_track(f"{outside}.truth.csv")
    bench, _ = fly(outside)
    sent, replayed = (track[track["t_s"] > OUTAGE_T_S] for track in (sent_track(bench), Replay(outside, tmp_path).rows))
    assert sent["t_s"][-1] > truth["t_s"][-1] - 5
    assert rms(errors_m(sent, truth)) < 1.5 * rms(errors_m(replayed, truth))
    assert np.mean(errors_m(sent, truth) < 2.448 * sent["sigma_m"]) > 0.9
    for name, (share, _) in share_within_two_sigmas(bench, truth).items():
        assert share > 0.9, name


@pytest.mark.parametrize("break_from_s", [30, 100], ids=["with GNSS", "without"])
def test_the_radius_stays_honest_on_a_bad_link(outside, break_from_s):
    bench, summary = fly(outside, "--max-radius", 10_000, spoil=bad_link(START_NS + break_from_s * 10**9))
    sent = sent_track(bench)
    after = sent[sent["t_s"] > START_NS / 1e9 + break_from_s + 5]
    assert after["t_s"][-1] > START_NS / 1e9 + 145
    assert np.mean(errors_m(after, read_track(f"{outside}.truth.csv")) < 2.448 * after["sigma_m"]) > 0.9
    assert summary["link"]["unread_bytes"] > 1000 and summary["link"]["misplaced_imu_samples"] > 100
    assert summary["link"]["reboots"] == 0
