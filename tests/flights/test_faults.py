"""What goes wrong for users, flown in the simulator with `tight`."""

import json
import re

import numpy as np
import pytest
from support.flown import Flown, span

STRAIGHT = {"turns": 1}
NO_OUTAGE = {"gnss_loss_s": 239}


@pytest.mark.parametrize("height_m", [100, 500, 2500])
def test_it_tracks_at_every_height(height_m, tmp_path):
    flight = Flown(tmp_path, time={"end_s": 160}, mission={"height_m": height_m}, ground={"relief": 0.3})
    assert flight.share("vision", 103, 160) > (0.6 if height_m == 100 else 0.99)  # one bare field can fill the view
    assert not flight.warnings
    flight.check(25)


def test_it_starts_in_a_bank_and_resumes_after_black_frames(tmp_path):
    flight = Flown(tmp_path, mission={"start_bank_deg": 30}, faults={"blank_frames": span(130, 150)})
    assert flight.share("air", 131, 150) == 1
    assert flight.share("vision", 165, 240) == 1
    flight.check(30)


def test_rising_ground_leaves_no_jump_at_the_turn(tmp_path):
    mission = STRAIGHT | {"first_turn_s": 700, "bearing_deg": 20, "new_bearing_deg": 140}
    flight = Flown(tmp_path, time={"end_s": 760}, mission=mission, ground={"rise_m": 150})
    assert flight.largest_jump_m(690, 760) < 3
    flight.check(50)


def test_flat_ground_bends_neither_heading_nor_height(tmp_path):
    flight = Flown(tmp_path, time={"end_s": 400}, mission=STRAIGHT, ground={"relief": 0})
    assert flight.outage["attitude_deg"] < 0.3
    assert abs(flight.outage["vertical_m"]) < 20
    flight.check(30)


@pytest.mark.parametrize(
    "cover",
    [
        {"faults": {"blank_frames": span(120, 180), "blank_grey": 150}},
        {"water": {"cover": 1, "drift_mps": 2, "during": span(120, 180)}},
        {"cloud": {"cover": 0.7, "height_m": 400, "during": span(120, 180)}},
    ],
    ids=["grey", "lake", "cloud"],
)
def test_grey_water_and_cloud_do_not_lead_it_astray(cover, tmp_path):
    flight = Flown(tmp_path, **cover)
    assert flight.share("vision", 200, 240) > 0.95
    # With no texture in view, the radius allows for a wind that goes on changing.
    flight.check(100 if "faults" in cover else 60)
    assert flight.outage["horizontal_m"] < 60


@pytest.mark.parametrize(
    ("lag_s", "is_declared"), [(0.02, False), (-0.11, False), (0.5, False), (-0.5, False), (0.5, True), (-0.11, True)]
)
def test_late_and_early_stamps_are_compensated(lag_s, is_declared, tmp_path):
    flight = Flown(tmp_path, time={"end_s": 150}, faults={"camera_lag_s": lag_s, "camera_lag_declared": is_declared})
    assert not flight.warnings
    assert flight.summary["calibration"]["camera_delay_s"]["value"] == pytest.approx(lag_s, abs=0.004)
    assert flight.share("vision", 103, 150) > 0.95
    flight.check(25)


def test_a_transposed_mount_is_named(tmp_path):
    flight = Flown(tmp_path, time={"end_s": 130}, faults={"mount_transposed": True})
    assert "camera and the gyro disagree" in flight.warnings
    flight.check(100)


def test_a_mount_that_is_degrees_out_is_learned(tmp_path):
    flight = Flown(tmp_path, faults={"mount_error_deg": 3})
    printed = re.search(r"R_b_c:\n((?: +- \[.*\]\n){3})", flight.report)[1]
    R_b_c = np.array([json.loads(row.split("- ", 1)[1]) for row in printed.splitlines()])
    assert np.degrees(np.abs(R_b_c - [[0, -1, 0], [1, 0, 0], [0, 0, 1]]).max()) < 0.4  # the real one is 0.1 off
    flight.check(25)


def test_it_dead_reckons_on_the_wind_that_vision_last_saw(tmp_path):
    wind = {"initial": 8, "change": 0, "start_s": 110, "length_s": 200}
    flight = Flown(
        tmp_path,
        time={"end_s": 420},
        mission={"turns": 0, "bearing_deg": 0},
        weather={"wind_mps": wind, "wind_bearing_deg": 90, "wind_veer_deg": 30},
        faults={"missing_frames": span(330)},
    )
    assert flight.share("air", 332, 420) == 1
    assert flight.outage["horizontal_m"] < 60  # the wind at the loss would leave 370 m
    flight.check(150)


def test_returning_gnss_serves_a_probation(tmp_path):
    flight = Flown(tmp_path, time={"gnss_return_s": 180}, faults={"wild_gnss": span(180, 190)})
    assert flight.share("gnss", 180, 194) == 0
    assert flight.share("gnss", 200, 240) == 1
    assert flight.largest_jump_m(170, 240) < 5
    assert flight.summary["resets"] == 1


def test_flickering_fixes_with_spikes_are_rejected(tmp_path):
    clean = Flown(tmp_path / "clean", time=NO_OUTAGE)
    flight = Flown(tmp_path / "flickering", time=NO_OUTAGE, faults={"flickering_gnss": span(120, 180)})
    assert flight.share("gnss", 125, 180) == 0
    assert flight.share("gnss", 215, 238) == 1
    for angle in ("roll_deg", "pitch_deg"):
        assert np.abs(flight.during(120, 180)[angle] - clean.during(120, 180)[angle]).max() < 1


@pytest.mark.parametrize(("slide_mps", "step_m", "within_s"), [(0.4, 0, 60), (0.5, 0, 60), (5, 0, 5), (0, 500, 5)])
def test_false_fixes_are_dropped_and_reported(slide_mps, step_m, within_s, tmp_path):
    faults = {"false_gnss": span(100), "false_gnss_slide_mps": slide_mps, "false_gnss_step_m": step_m}
    flight = Flown(tmp_path, faults=faults)
    assert "GNSS disagreed" in flight.warnings
    assert flight.share("gnss", 100 + within_s, 240) == 0
    flight.check(25)


@pytest.mark.parametrize(
    "fault", [{"compass_turn_deg": 90}, {"compass_throttle_nt": 60000}], ids=["turned", "throttle"]
)
def test_a_bad_compass_is_marked_and_heading_comes_from_motion(fault, tmp_path):
    flight = Flown(tmp_path, faults=fault)
    assert "compass is faulty" in flight.warnings
    assert flight.outage["attitude_deg"] < 0.2
    flight.check(30)
