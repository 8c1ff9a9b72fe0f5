"""The trail, a map made from a flight, and cold starts, flown in the simulator over a made-up photo."""

import json
import shutil

import cv2
import numpy as np
import pytest
from osgeo import gdal
from support.flown import Flown, span
from support.program import Replay, godwit, metres_apart
from support.rasters import land, write_photo

OUT_AND_BACK = {
    "time": {"gnss_loss_s": 40, "end_s": 200},
    "mission": {"height_m": 400, "turns": 1, "first_turn_s": 42, "bank_deg": 25, "returns_to_start": True},
    "weather": {"wind_mps": {"initial": 0, "change": 6, "start_s": 45, "length_s": 10}},
    "camera": {"focal_px": 350},
    "rig": {"mount": True, "clock": True},
    "faults": {"blank_frames": span(42, 80), "blank_grey": 200},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trail")
    write_photo(folder / "ground.tif", land(1))
    return folder


@pytest.fixture(scope="module")
def flight(folder):
    return Flown(folder / "out", "--ground", folder / "ground.tif", "--record", folder / "log", **OUT_AND_BACK)


def first_part(folder, out, seconds, frame_step=1):
    """Of the recorded flight, while it has GNSS."""
    shutil.copytree(folder / "log", out, ignore=shutil.ignore_patterns("data"))
    (out / "mav0/cam0/data").symlink_to(folder / "log/mav0/cam0/data")
    for table in out.glob("mav0/*/data.csv"):
        header, *lines = table.read_text().splitlines(keepends=True)
        kept = [line for line in lines if int(line.partition(",")[0]) < 1e9 * seconds]
        table.write_text(header + "".join(kept[:: frame_step if "cam0" in table.parts else 1]))
    return out


def errors_m(run, folder):
    truth = np.genfromtxt(folder / "log.truth.csv", delimiter=",", names=True)
    return metres_apart(
        run.rows, {key: np.interp(run.rows["t_s"], truth["t_s"], truth[key]) for key in truth.dtype.names}
    )


def test_it_comes_home_over_its_own_ground(flight, folder):
    errors = errors_m(flight, folder)
    assert errors.max() > 40 and flight.rows["aiding"][-1] == "map"
    # As near as GNSS had it, and no surer.
    assert errors[-1] < errors[flight.rows["aiding"] == "gnss"][-1] + 4
    assert flight.rows["radius95_m"][-1] > 0.9 * flight.during(38, 39)["radius95_m"][0]
    flight.check(30)


@pytest.fixture(scope="module")
def yesterday(flight, folder):
    godwit("map", first_part(folder, folder / "first", 40), "--out", folder / "yesterday.map")
    return folder / "yesterday.map"


def test_the_mosaic_lies_where_the_photo_does(yesterday, flight, folder):
    photo = gdal.Open(str(folder / "ground.tif"))
    grid = {"dstSRS": photo.GetProjection(), "outputBounds": [-1500, -1500, 1500, 1500], "xRes": 2, "yRes": 2}
    mosaic = np.float32(gdal.Warp("", f"{yesterday}.tif", format="MEM", resampleAlg="cubic", **grid).ReadAsArray())
    assert np.sum(mosaic > 0) * 4 > 500 * 800
    shift_px, strength = cv2.phaseCorrelate(
        np.float32(land(1)), np.where(mosaic > 0, mosaic, mosaic[mosaic > 0].mean())
    )
    assert strength > 0.1 and 2 * np.hypot(*shift_px) < errors_m(flight, folder)[300] + 8


@pytest.mark.parametrize("frame_step", [1, 35], ids=["with odometry", "too few frames for it"])
def test_a_cold_start_finds_its_place(frame_step, flight, folder, tmp_path):
    log = first_part(folder, tmp_path / "log", 40, frame_step)
    run = Replay(log, tmp_path / "out", "--map", folder / "ground.tif", "--deny-gnss", "+0")
    errors = errors_m(run, folder)
    assert run.rows["radius95_m"][0] > 2100 and errors[-1] < 10 and run.rows["radius95_m"][-1] < 30
    assert np.mean(errors < run.rows["radius95_m"]) > 0.95


def test_yesterdays_flight_is_a_map(yesterday, folder, tmp_path):
    run = Replay(folder / "first", tmp_path, "--map", yesterday, "--deny-gnss", "+0")
    assert run.lines[-1].endswith(",map") and errors_m(run, folder)[-1] < 25


def test_a_cold_start_over_other_ground_says_so(yesterday, folder, tmp_path):
    other = write_photo(tmp_path / "other.tif", land(2))
    run = Replay(folder / "first", tmp_path / "out", "--map", other, "--deny-gnss", "+0")
    assert "not found on the map" in run.warnings and run.rows["radius95_m"].min() > 2100


def test_a_map_needs_a_flight_with_frames(flight, folder, tmp_path):
    log = first_part(folder, tmp_path / "log", 2)
    assert "shows no ground" in godwit("map", log, "--out", tmp_path / "x.map", status=2).stderr
    assert "--route" in godwit("map", folder / "ground.tif", "--out", tmp_path / "x.map", status=2).stderr
    assert not list(tmp_path.glob("x.*"))


CIRCLING = {
    "time": {"gnss_loss_s": 1e4, "end_s": 170},
    "mission": {"height_m": 400, "first_turn_s": 5, "leg_s": 0, "bank_deg": 20},
    "weather": {"wind_mps": {"initial": 1}},
    "camera": {"focal_px": 350},
}


def test_a_map_shows_up_fixes_that_creep_away(folder, tmp_path):
    faults = {"false_gnss": span(40), "false_gnss_slide_mps": 0.5}
    flight = Flown(tmp_path, "--ground", folder / "ground.tif", "--map", faults=faults, **CIRCLING)
    print(json.dumps(flight.summary["warnings"]), flight.outage)
    assert "GNSS disagreed" in flight.warnings and flight.rows["aiding"][-1] == "map"
