"""Flights on simulated tracks, and the tools that judge a filter by them."""

import json

import numpy as np
import pytest
from support.campaigns import fly
from support.program import godwit

LOW = {
    "base": "field",
    "time": {"gnss_loss_s": 70, "end_s": 170},
    "mission": {"height_m": 300},
    "sensors": {"gnss_offset_m": 2},
}
SHORT = {"base": "turns", "time": {"start_s": 40, "end_s": 130}, "mission": {"height_m": 600}}
TRACKS = "--vision", "tracks", "--systems", "tight"


def saved(file, content):
    file.write_text(json.dumps(content))
    return file


def test_the_covariance_holds_and_the_drift_has_no_bias_on_an_ordinary_rig(tmp_path):
    ours = fly(tmp_path / "low", LOW, *TRACKS, "--seeds", "1001-1036").systems["tight"]
    assert ours["failed"] == 0 and ours["radius95"]["coverage"] > 0.9
    for name in "position", "velocity", "attitude":
        assert 0.6 < ours["nees"][name] < 3.9, name
    for name in "along_percent", "across_percent":
        assert abs(ours[name]["mean"]) < 0.06 and ours[name]["std"] < 0.2, name


def test_perfect_tracks_leave_no_error_of_scale(tmp_path):
    scenario = LOW | {"tracks": {"noise_px": 0}}
    ours = fly(tmp_path / "low", scenario, *TRACKS, "--rig", "ideal", "--seeds", "1001-1004").systems["tight"]
    assert abs(ours["along_percent"]["max"]) < 0.05


@pytest.mark.parametrize("errors", [{"outliers": 0.05}, {"slip_px": 0.1}, {"moving": 0.1}])
def test_each_stated_error_costs_something_and_the_radius_holds(tmp_path, errors):
    clean, spoilt = (
        fly(tmp_path / name, SHORT | {"tracks": tracks}, *TRACKS, "--seeds", "1001-1002").systems["tight"]
        for name, tracks in [("clean", {}), ("spoilt", errors)]
    )
    assert spoilt["horizontal_m"] != clean["horizontal_m"]
    assert spoilt["radius95"]["coverage"] > 0.9 and spoilt["horizontal_m"]["max"] < 25


def test_drift_has_the_sign_of_the_error(tmp_path):
    """The wind is frozen at the loss, and then rises from the north or the west, against a flight to the north."""
    for wind_deg, name, other, sign in (180, "along", "across", 1), (90, "across", "along", -1):
        wind = {"initial": 0.01, "change": 3, "start_s": 101, "length_s": 10}
        weather = {"wind_mps": wind, "wind_bearing_deg": wind_deg, "gust_mps": 0}
        scenario = SHORT | {"mission": {"bearing_deg": 0, "turns": 0}, "weather": weather}
        ours = fly(tmp_path / name, scenario, "--systems", "ins", "--seeds", "1001").systems["ins"]
        assert 6 < sign * ours[f"{name}_percent"]["mean"] < 12 and abs(ours[f"{other}_percent"]["mean"]) < 3


def test_two_configurations_are_compared_seed_by_seed(tmp_path):
    flags = *TRACKS, "--seeds", "1001-1006"
    scenario = SHORT | {"time": {"start_s": 40, "end_s": 250}, "sensors": {"gnss_offset_m": 0}}
    fly(tmp_path / "usual", scenario, *flags)
    blind = saved(tmp_path / "blind.yaml", {"tuning": {"odometry.fewest_seeds": 10_000}})
    changed = fly(tmp_path / "changed", scenario, *flags, "--config", blind, "--against", tmp_path / "usual")
    test = changed.systems["tight"]["against"]
    assert [pair["seed"] for pair in test["pairs"]] == list(range(1001, 1007))
    assert test["ratio"] > 3 and test["p_value"] < 0.01
    assert "Against the other campaign" in (tmp_path / "changed/report.html").read_text()

    again = "campaign", tmp_path / "changed.yaml", "--out", tmp_path / "changed", *flags
    assert "another scenario" in godwit(*again, status=2).stderr
    blind.write_text("# The same, retyped\nTuning:\n  odometry.fewest_seeds: 10000\n")
    assert "6 of 6 results were in the folder" in godwit(*again, "--config", blind).stderr


def test_the_printed_options_change_nothing_and_a_bad_one_is_named(tmp_path):
    scenario = saved(tmp_path / "short.yaml", SHORT)
    config = tmp_path / "config.yaml"
    config.write_text(godwit("tuning").stdout)
    for name, flags in ("usual", []), ("set", ["--config", config]):
        godwit("simulate", scenario, "--vision", "tracks", "--out", tmp_path / name, *flags)
    assert (tmp_path / "set/trajectory.csv").read_text() == (tmp_path / "usual/trajectory.csv").read_text()
    for line, message in (
        ("wind.random_wakl: 1", "wind.random_walk"),
        ("tracks.fusion.settling_updates: 0.5", "whole number"),
    ):
        config.write_text(f"tuning:\n  {line}\n")
        said = godwit("simulate", scenario, "--out", tmp_path / "bad", "--config", config, status=2).stderr
        assert "config.yaml:2" in said and message in said


def test_each_source_logs_innovations_of_about_the_size_that_it_expects(tmp_path):
    run = "simulate", saved(tmp_path / "short.yaml", SHORT), "--vision", "tracks", "--out", tmp_path / "run"
    godwit(*run, "--innovations")
    rows = np.genfromtxt(tmp_path / "run/innovations.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    assert set(rows["source"]) == {"gnss", "compass", "barometer", "airspeed", "sideslip", "tracks"}
    for source in "gnss", "tracks":
        own = rows[rows["source"] == source]
        assert 0.7 < np.std(own["innovation"] / own["sigma"]) < 1.2, source
    assert np.all(np.diff(rows["t_s"]) >= 0) and np.sum(rows["source"] == "gnss") <= 6 * 60
    godwit(*run)
    assert not (tmp_path / "run/innovations.csv").exists()
    (tmp_path / "run/innovations.csv").write_text("mine")
    godwit(*run)
    assert "would be lost" in godwit(*run, "--innovations", status=2).stderr
    assert (tmp_path / "run/innovations.csv").read_text() == "mine"


@pytest.mark.parametrize("flags", [["--map"], ["--record", "log"]])
def test_what_needs_frames_is_refused(tmp_path, flags):
    flags = [tmp_path / flag if flag == "log" else flag for flag in flags]
    said = godwit("simulate", "turns", "--vision", "tracks", "--out", tmp_path / "run", *flags, status=2).stderr
    assert "--vision frames" in said


def test_the_papers_systems_learn_an_ordinary_rig_and_leave_a_true_calibration_alone(tmp_path):
    flags = "--vision", "tracks", "--systems", "vins", "--seeds", "1001-1004"
    scenario = LOW | {"time": {"gnss_loss_s": 100, "end_s": 220}}
    ordinary = fly(tmp_path / "ordinary", scenario, *flags).systems["vins"]
    assert ordinary["horizontal_percent"]["mean"] < 1

    trusted = dict.fromkeys(["mount_sigma_rad", "focal_sigma", "centre_sigma_px", "distortion_sigma_px"], 0)
    config = saved(tmp_path / "trusted.yaml", {"camera": trusted | {"delay_sigma_s": 0, "readout_sigma_s": 0}})
    free, held = (
        fly(tmp_path / name, SHORT, *flags, *more).systems["vins"]
        for name, more in [("free", []), ("held", ["--config", config])]
    )
    assert free["horizontal_m"] == held["horizontal_m"]
