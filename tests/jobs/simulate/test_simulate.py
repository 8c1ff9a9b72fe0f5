import json
import re
import subprocess

import cv2
import numpy as np
import pytest
from osgeo import gdal, osr
from scipy.spatial.transform import Rotation
from support.program import Replay, godwit, metres_apart, shared

SHORT = "base: turns\ntime: {start_s: -5, gnss_loss_s: 15, end_s: 30}\nmission: {first_turn_s: 16, height_m: 600}\n"
SMALL_CAMERA = "camera: {width_px: 320, height_px: 240, focal_px: 350}\n"
BANKED = "time: {start_s: 0, gnss_loss_s: 2, end_s: 3}\nmission: {height_m: 900, start_bank_deg: 12}\n"


def simulate(folder, yaml, *arguments, status=0):
    (folder / "flight.yaml").write_text(yaml)
    return godwit("simulate", folder / "flight.yaml", "--out", folder / "out", *arguments, status=status).stderr


def summary_of(folder):
    return json.loads((folder / "out/summary.json").read_text())


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded")
    simulate(folder, SHORT + SMALL_CAMERA, "--system", "vins", "--record", folder / "log")
    return folder


def test_a_visual_flight_writes_its_outputs(recorded):
    summary = summary_of(recorded)
    assert (summary["system"], summary["frames"], summary["warnings"]) == ("vins", 351, [])
    assert summary["render_cpu_s"] > 0
    assert summary["outage"]["horizontal_m"] < 30
    assert (recorded / "out/trajectory.csv").read_text().endswith(",vision\n")


def test_the_published_odometry_at_a_lower_rate_is_flown_and_recorded(recorded, tmp_path):
    slow = SHORT + SMALL_CAMERA.replace("}", ", rate_hz: 4}")
    simulate(tmp_path, slow, "--system", "vins", "--odometry", "published", "--record", tmp_path / "log")
    assert summary_of(tmp_path)["frames"] == 141 and summary_of(tmp_path)["outage"]["horizontal_m"] < 30
    config = (tmp_path / "log/config.yaml").read_text()
    assert "odometry: published\n" in config and "odometry" not in (recorded / "log/config.yaml").read_text()
    (tmp_path / "own.yaml").write_text(config.replace("published", "godwit"))
    published, own = (
        Replay(tmp_path / "log", tmp_path / file.stem, "--system", "vins", "--config", file).lines[-1]
        for file in (tmp_path / "log/config.yaml", tmp_path / "own.yaml")
    )
    assert published != own
    assert "godwit" in simulate(tmp_path, slow, "--odometry", "svo", status=2)


def test_a_recording_replays_to_the_same_estimate_and_holds_no_denied_fix(recorded, tmp_path):
    replay = Replay(recorded / "log", tmp_path, "--system", "vins", "--config", recorded / "log/config.yaml")
    flown = np.genfromtxt(recorded / "out/trajectory.csv", delimiter=",", names=True)
    assert replay.rows["t_s"][-1] == flown["t_s"][-1] == 30
    # A flight's row follows the frame of its instant, and a replay's precedes it. So take the replay's next row.
    onward_m = 0.05 * np.hypot(flown["vn_mps"], flown["ve_mps"])[:-1]
    assert np.median(np.abs(metres_apart(replay.rows[1::2], flown[:-1]) - onward_m)[200:]) < 0.02
    assert replay.summary["outage"]["distance_m"] == pytest.approx(summary_of(recorded)["outage"]["distance_m"], 0.01)
    assert (recorded / "log/mav0/gnss0/data.csv").read_text().splitlines()[-1].startswith("15000000000,")


def test_the_score_agrees_with_the_outside_tool(recorded):
    command = [shared("tools/score"), recorded / "out/trajectory.csv", recorded / "log.truth.csv", "15", "30"]
    outside = json.loads(subprocess.check_output(command))
    assert summary_of(recorded)["outage"]["horizontal_m"] == pytest.approx(outside["final_m"], abs=0.1)


def test_a_recording_is_never_overwritten(recorded, tmp_path):
    assert "exists already" in simulate(tmp_path, SHORT, "--record", recorded / "log", status=2)


def test_a_printed_scenario_flies_as_the_original(tmp_path):
    simulate(tmp_path, SHORT, "--system", "ins", "--seed", 7)
    original = (tmp_path / "out/trajectory.csv").read_text()
    assert summary_of(tmp_path)["frames"] == 0
    printed = godwit("scenario", tmp_path / "flight.yaml").stdout
    simulate(tmp_path, printed, "--system", "ins", "--seed", 7)
    assert (tmp_path / "out/trajectory.csv").read_text() == original
    simulate(tmp_path, printed, "--system", "ins", "--seed", 8)
    assert (tmp_path / "out/trajectory.csv").read_text() != original


def test_the_home_mission_reports_the_real_miss(tmp_path):
    yaml = "base: home\ntime: {start_s: 70}\nmission: {turns: 0, home_distance_m: 2500}\n"
    assert "from its recovery point" in simulate(tmp_path, yaml, "--system", "ins")
    summary = summary_of(tmp_path)
    assert summary["home_miss_m"] == pytest.approx(summary["outage"]["horizontal_m"], abs=6)


def test_a_crash_keeps_its_outputs_and_fails(tmp_path):
    yaml = "mission: {height_m: 50}\nground: {relief: 0, rise_m: 300, rise_over_m: 1000}\n"
    assert "hit the ground" in simulate(tmp_path, yaml, "--system", "ins", status=1)
    assert "hit the ground" in summary_of(tmp_path)["warnings"][0]


def crs(epsg):
    system = osr.SpatialReference()
    system.ImportFromEPSG(epsg)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def write_raster(file, values, metres):
    """4 km square, at the edge of a UTM zone where grid north is 2 degrees from true north."""
    kind = gdal.GDT_Byte if values.dtype == np.uint8 else gdal.GDT_Float32
    raster = gdal.GetDriverByName("GTiff").Create(str(file), *values.shape[::-1], 1, kind)
    raster.SetGeoTransform([700_000, metres, 0, 5_404_000, 0, -metres])
    raster.SetSpatialRef(crs(32632))
    raster.GetRasterBand(1).WriteArray(values)
    raster.FlushCache()
    return file


def test_an_orthophoto_over_its_dem_appears_where_proj_puts_it(tmp_path):
    spots_px = np.array([[1000, 1000], [1060, 990], [950, 1045], [1010, 930], [930, 960], [1040, 1070]])
    photo = np.zeros((2000, 2000), np.float32)
    photo[spots_px[:, 1], spots_px[:, 0]] = 12_000
    photo = cv2.GaussianBlur(photo, (0, 0), 3).astype(np.uint8)
    slope = np.tile(500 + 0.2 * (20 * np.arange(200, dtype=np.float32) + 10 - 2000), (200, 1))
    files = "--ground", write_raster(tmp_path / "a.tif", photo, 2), "--dem", write_raster(tmp_path / "h.tif", slope, 20)
    camera = "camera: {width_px: 480, height_px: 480, focal_px: 350, noise_grey: 0, vignetting: 0, k1: -0.05}\n"
    simulate(tmp_path, BANKED + camera, "--system", "ins", "--record", tmp_path / "log", *files)

    truth = np.genfromtxt(tmp_path / "log.truth.csv", delimiter=",", names=True)[0]
    to_ecef = osr.CoordinateTransformation(crs(4979), crs(4978)).TransformPoints
    east, north = 700_001 + 2.0 * spots_px[:, 0], 5_403_999 - 2.0 * spots_px[:, 1]
    spots = osr.CoordinateTransformation(crs(32632), crs(4326)).TransformPoints(np.column_stack([east, north]).tolist())
    spots = np.column_stack([np.array(spots)[:, :2], 500 + 0.2 * (east - 702_000)])
    rays = np.array(to_ecef(spots.tolist())) - to_ecef([[truth["lon_deg"], truth["lat_deg"], truth["alt_m"]]])
    ned = Rotation.from_euler("ZY", [truth["lon_deg"], -90 - truth["lat_deg"]], degrees=True)
    body = Rotation.from_euler("ZYX", [truth["yaw_deg"], truth["pitch_deg"], truth["roll_deg"]], degrees=True)
    mount = re.search(r"data: \[(.*?)\]", (tmp_path / "log/mav0/cam0/sensor.yaml").read_text(), re.S)[1]
    mount = np.array(mount.split(","), float).reshape(4, 4)
    rays = ((ned * body).inv().apply(rays) - mount[:3, 3]) @ mount[:3, :3]
    lens = np.array([[350, 0, 239.5], [0, 350, 239.5], [0, 0, 1]])
    expected = cv2.projectPoints(rays, np.zeros(3), np.zeros(3), lens, np.array([-0.05, 0, 0, 0]))[0][:, 0]

    frame = cv2.imread(str(tmp_path / "log/mav0/cam0/data/0.png"), cv2.IMREAD_GRAYSCALE)
    for pixel in expected:
        left, top = pixel.astype(int) - 9
        spot = cv2.moments(frame[top : top + 20, left : left + 20])
        # The stated mount is wrong by about 0.06 px.
        assert [left + spot["m10"] / spot["m00"], top + spot["m01"] / spot["m00"]] == pytest.approx(pixel, abs=0.2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--seed", "-1"], "--seed: '-1' will not do"),
        (["--system", "best"], "'best' is not a system"),
        (["--ground", "absent.tif"], "absent.tif: is not a file"),
        (["--ground", "flight.yaml"], "flight.yaml: is not an image"),
        (["--ground", "plain.png"], "plain.png: does not say where on Earth"),
        (["--ground", "heights.tif"], "heights.tif: is not an 8-bit photo"),
        (["--dem", "heights.tif"], "heights.tif: does not cover the start"),
    ],
)
def test_bad_input_is_explained_before_anything_is_written(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    cv2.imwrite("plain.png", np.zeros((9, 9), np.uint8))
    write_raster(tmp_path / "heights.tif", np.zeros((9, 9), np.float32), 20)
    assert message in simulate(tmp_path, SHORT, *arguments, status=2)
    assert not (tmp_path / "out").exists()


def test_an_unknown_scenario_lists_the_built_in_ones(tmp_path):
    assert (
        "turns, home, field, foam, return or faults" in godwit("simulate", "turn", "--out", tmp_path, status=2).stderr
    )
