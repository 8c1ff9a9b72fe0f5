"""The trail, a map made from a flight, and cold starts, on one simulated flight over a made-up photo."""

import json
import re
import shutil

import cv2
import numpy as np
import pytest
from osgeo import gdal
from support.flown import Flown, span
from support.program import Replay, godwit, metres_apart
from support.rasters import land, write_photo

# It has GNSS throughout. It turns for home in cloud, where the wind changes.
OUT_AND_BACK = {
    "time": {"gnss_loss_s": 135, "end_s": 200},
    "mission": {"height_m": 400, "turns": 1, "first_turn_s": 42, "bank_deg": 25, "returns_to_start": True},
    "weather": {"wind_mps": {"initial": 0, "change": 6, "start_s": 45, "length_s": 10}},
    "camera": {"focal_px": 350},
    "rig": {"mount": True, "clock": True},
    "faults": {"blank_frames": span(42, 80), "blank_grey": 200},
}


class Recording:
    def __init__(self, folder):
        self.folder, self.photo = folder, write_photo(folder / "ground.tif", land(1))
        Flown(folder / "out", "--ground", self.photo, "--record", folder / "log", **OUT_AND_BACK)
        self.truth = np.genfromtxt(folder / "log.truth.csv", delimiter=",", names=True)

    def part(self, out, seconds, frame_step=1, false_north_m=None):
        shutil.copytree(self.folder / "log", out, ignore=shutil.ignore_patterns("data"))
        (out / "mav0/cam0/data").symlink_to(self.folder / "log/mav0/cam0/data")
        for table in out.glob("mav0/*/data.csv"):
            header, *lines = table.read_text().splitlines(keepends=True)
            rows = [line.split(",") for line in lines if int(line.partition(",")[0]) < 1e9 * seconds]
            for row in rows if false_north_m and "gnss0" in table.parts else []:
                t_s = int(row[0]) / 1e9
                row[1] = f"{float(row[1]) + false_north_m(t_s) / 111_190:.9f}"
                row[4] = f"{float(row[4]) + false_north_m(t_s + 0.5) - false_north_m(t_s - 0.5):.3f}"
            table.write_text(header + "".join(map(",".join, rows[:: frame_step if "cam0" in table.parts else 1])))
        return out

    def errors_m(self, run):
        true = {key: np.interp(run.rows["t_s"], self.truth["t_s"], self.truth[key]) for key in ("lat_deg", "lon_deg")}
        return metres_apart(run.rows, true)


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    return Recording(tmp_path_factory.mktemp("trail"))


@pytest.fixture(scope="module")
def way_out(flight):
    return flight.part(flight.folder / "way-out", 40)


def test_it_comes_home_as_near_as_gnss_had_it_and_no_surer(flight, tmp_path):
    run = Replay(flight.folder / "log", tmp_path, "--deny-gnss", 40, "--config", flight.folder / "log/config.yaml")
    errors_m, radii_m, loss = flight.errors_m(run), run.rows["radius95_m"], np.searchsorted(run.rows["t_s"], 39)
    assert errors_m.max() > errors_m[loss] + 15 and run.lines[-1].endswith(",map")
    assert errors_m[-1] < errors_m[loss] + 4 and 0.9 < radii_m[-1] / radii_m[loss] < 1.3
    assert run.summary["health"]["trail"]["used"] > 3


@pytest.mark.parametrize("has_map", [False, True])
def test_the_ground_shows_up_fixes_that_crept_away_in_cloud(has_map, flight, tmp_path):
    log = flight.part(
        tmp_path / "log", 130, false_north_m=lambda t_s: 45 - 45 * np.cos(np.interp(t_s, [42, 80], [0, np.pi]))
    )
    run = Replay(log, tmp_path / "out", *(["--map", flight.photo] if has_map else []))
    errors_m = flight.errors_m(run)
    assert "showed the ground" in run.warnings and errors_m.max() > 70 and errors_m[-1] < 15


def pictures_in_map(out, *logs):
    return int(re.search(r"(\d+) pictures", godwit("map", *logs, "--out", out).stderr)[1])


def test_yesterdays_flight_is_a_map_and_a_mosaic(flight, way_out, tmp_path):
    pictures = pictures_in_map(tmp_path / "old.map", way_out)
    photo = gdal.Open(str(flight.photo))
    grid = {"dstSRS": photo.GetProjection(), "outputBounds": [-1500, -1500, 1500, 1500], "xRes": 2, "yRes": 2}
    mosaic = np.float32(gdal.Warp("", str(tmp_path / "old.map.tif"), format="MEM", **grid).ReadAsArray())
    assert np.sum(mosaic > 0) * 4 > 500 * 800
    filled = np.where(mosaic > 0, mosaic, mosaic[mosaic > 0].mean())
    shift_px, strength = cv2.phaseCorrelate(np.float32(land(1)), filled)
    # The receiver is 9 m off.
    assert strength > 0.1 and 2 * np.hypot(*shift_px) < 18

    run = Replay(way_out, tmp_path / "out", "--map", tmp_path / "old.map", "--deny-gnss", "+0")
    assert run.lines[-1].endswith(",map") and flight.errors_m(run)[-1] < 20

    # What was laid under these fixes is withdrawn, and what is left lies true.
    spoofed = flight.part(tmp_path / "spoofed", 40, false_north_m=lambda t_s: 0.15 * max(t_s - 26, 0) ** 2)
    assert pictures < pictures_in_map(tmp_path / "both.map", way_out, spoofed) <= 2 * pictures
    both = Replay(way_out, tmp_path / "again", "--map", tmp_path / "both.map", "--deny-gnss", "+0")
    assert both.lines[-1].endswith(",map") and flight.errors_m(both)[-1] < 20


@pytest.mark.parametrize("frame_step", [1, 35], ids=["with odometry", "too few frames for it"])
def test_a_cold_start_finds_its_place(frame_step, flight, tmp_path):
    log = flight.part(tmp_path / "log", 40, frame_step)
    shutil.rmtree(log / "mav0/gnss0")
    run = Replay(log, tmp_path / "out", "--map", flight.photo)
    errors_m, radii_m = flight.errors_m(run), run.rows["radius95_m"]
    assert radii_m[0] > 2100 and errors_m[-1] < 15 and radii_m[-1] < 40
    assert np.mean(errors_m < radii_m) > 0.95


def test_a_cold_start_over_other_ground_says_so(way_out, tmp_path):
    run = Replay(way_out, tmp_path / "out", "--map", write_photo(tmp_path / "other.tif", land(2)), "--deny-gnss", "+0")
    assert "not found on the map" in run.warnings and run.rows["radius95_m"].min() > 2100


def test_no_map_is_an_error(flight, tmp_path):
    def refusal(*arguments):
        return godwit("map", *arguments, "--out", tmp_path / "x.map", status=2).stderr

    assert "shows no ground" in refusal(flight.part(tmp_path / "log", 2))
    assert "give --route" in refusal(flight.photo)
    (tmp_path / "beside.csv").write_text("lat_deg,lon_deg\n48.0,11.028\n48.01,11.028\n")
    assert "nothing along the route" in refusal(flight.photo, "--route", tmp_path / "beside.csv")
    assert not list(tmp_path.glob("x.*"))


def test_the_camera_does_not_teach_a_heading_that_nothing_shows(flight, tmp_path):
    log = flight.part(tmp_path / "log", 40)
    for sensor in ("gnss0", "mag0"):
        shutil.rmtree(log / "mav0" / sensor)
    start = {key: float(flight.truth[key][0]) for key in ("lat_deg", "lon_deg", "alt_m")}
    (tmp_path / "start.yaml").write_text(json.dumps({"start_position": start}))
    run = Replay(log, tmp_path / "out", "--config", tmp_path / "start.yaml")
    assert run.summary["health"]["camera"]["used"] > 100
    assert run.rows["radius95_m"][-1] > flight.errors_m(run)[-1] > 1000
