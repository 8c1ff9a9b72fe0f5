"""The real logs and photographs, on the default configuration."""

import pytest
from support.real_flights import fly
from support.real_outages import fly_from, with_compass


@pytest.mark.parametrize(("name", "ins_m", "tight_m"), [("x8_aerobatic", 280, 250), ("px4_circuits", 130, 88)])
def test_real_logs_without_a_camera(name, ins_m, tight_m, tmp_path):
    assert fly(name, "ins", tmp_path / "ins")["final_m"] < ins_m
    tight = fly(name, "tight", tmp_path / "tight")
    assert tight["final_m"] < min(tight_m, tight["final_radius95_m"])


@pytest.mark.parametrize(
    ("name", "compass", "start_s", "worst_m"),
    [
        ("x8_aerobatic", "sound", 100, 600),
        ("x8_aerobatic", "sound", 240, 600),
        ("x8_aerobatic", "removed", 300, 300),
        ("x8_aerobatic", "scaled-1", 300, 300),
        ("px4_circuits", "stuck", 40, 100),
    ],
)
def test_real_logs_from_the_ground_and_with_a_bad_compass(name, compass, start_s, worst_m, tmp_path):
    log = with_compass(name, compass, tmp_path / "log")
    final_m, _, inside, drift_m, warnings = fly_from(name, log, start_s, "tight", tmp_path / "out")
    assert final_m < worst_m and inside > 0.9 and drift_m < 5
    assert "GNSS" not in warnings and "IMU" not in warnings and "airspeed" not in warnings
    assert ("compass is faulty" in warnings) == (compass not in ("sound", "removed"))


@pytest.mark.parametrize(("system", "worst_m"), [("vns", 27), ("ia-vns", 27), ("vins", 27), ("tight", 10)])
def test_real_photographs(system, worst_m, tmp_path):
    assert fly("village_photos", system, tmp_path)["max_m"] < worst_m


def test_real_photographs_with_a_lens_that_is_ill_known(tmp_path):
    (tmp_path / "wrong.yaml").write_text("camera: {coefficients: [0.03]}\n")
    for flags in (("--fov", 76), ("--config", tmp_path / "wrong.yaml")):
        assert fly("village_photos", "tight", tmp_path / "out", *flags)["max_m"] < 8


def test_real_frames_through_a_narrow_lens_that_is_only_nominal(tmp_path):
    marks = fly("clif_orbit", "tight", tmp_path)
    assert marks["max_m"] < 24 and marks["inside_radius95"] > 0.75 and marks["final_radius95_m"] < 60
