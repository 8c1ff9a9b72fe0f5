import json

import cv2
import numpy as np
import pytest
from osgeo import gdal
from support.program import Replay, godwit, refusal, shared
from support.rasters import crop_rows, land, place, write_photo


@pytest.fixture(scope="module")
def photo(tmp_path_factory):
    """Its eastern third is even rows, and its northern edge is black."""
    grey = land(1)
    grey[:, 1000:] = crop_rows()[:, 1000:]
    grey[:100] = 0
    return write_photo(tmp_path_factory.mktemp("photo") / "photo.tif", grey)


@pytest.fixture(scope="module")
def still(tmp_path_factory):
    """From 400 m over 200 m north and 600 m west, with its top towards 30 degrees."""
    turn = cv2.getRotationMatrix2D((449.5, 649.5), 30, 2.5)
    turn[:, 2] += (319.5 - 449.5, 239.5 - 649.5)
    path = tmp_path_factory.mktemp("still") / "still.png"
    cv2.imwrite(str(path), 255 - cv2.warpAffine(land(1), turn, (640, 480)))
    return path


def locate(still, map_file, out, near=(260, -650), status=0):
    flags = ["--near", "{},{}".format(*place(*near)), "--height", 430, "--focal", 500, "--radius", 100]
    godwit("locate", still, "--map", map_file, "--out", out, *flags, status=status)
    return json.loads((out / "location.json").read_text())


def check_place(found):
    assert (found["lat_deg"], found["lon_deg"]) == pytest.approx(place(200, -600), abs=5e-5)
    assert (found["height_m"], found["heading_deg"]) == pytest.approx((400, 30), abs=2)


@pytest.mark.parametrize(
    "conversion",
    [
        lambda source, out: gdal.Warp(out, source, dstSRS="EPSG:3857", dstAlpha=True, resampleAlg="cubic"),
        lambda source, out: gdal.Warp(out, source, dstSRS="EPSG:4326", dstNodata=0, resampleAlg="cubic"),
        lambda source, out: gdal.Translate(out, source, outputType=gdal.GDT_UInt16, scaleParams=[[0, 255, 0, 9000]]),
    ],
    ids=["mercator with alpha", "degrees with no-data", "16 bits"],
)
def test_a_photograph_is_placed_on_any_orthophoto(conversion, photo, still, tmp_path):
    conversion(str(photo), str(tmp_path / "map.tif"))
    check_place(locate(still, tmp_path / "map.tif", tmp_path / "out"))
    assert cv2.imread(str(tmp_path / "out/overlay.png")).shape[:2] == (1024, 1024)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["map.tif", "out"]


def test_a_photograph_of_another_place_is_not_placed(photo, still, tmp_path):
    assert locate(still, photo, tmp_path, near=(-900, -300), status=1) == {"version": 1, "placed": False}


def test_a_corridor_serves_as_a_map_and_shows_where_it_will_not(photo, still, tmp_path):
    route = [place(200, -1000), place(200, 2500)]
    (tmp_path / "route.csv").write_text("lat_deg,lon_deg\n" + "".join(f"{lat},{lon}\n" for lat, lon in route))
    (tmp_path / "route.geojson").write_text(
        json.dumps({"type": "LineString", "coordinates": np.fliplr(route).tolist()})
    )
    for kind in ("csv", "geojson"):
        flags = ["--route", tmp_path / f"route.{kind}", "--out", tmp_path / f"{kind}.map", "--width", 800]
        said = godwit("map", photo, *flags, "--height", 400).stderr
    assert (tmp_path / "csv.map").read_bytes() == (tmp_path / "geojson.map").read_bytes()
    assert (tmp_path / "csv.map").stat().st_size < photo.stat().st_size / 2

    stretches = [line.strip().split(" km: ") for line in said.splitlines() if " km: " in line]
    assert [verdict for _, verdict in stretches] == ["enough detail", "too little detail", "no map"]
    assert [float(span.split()[-1]) for span, _ in stretches] == pytest.approx([1.5, 2.5, 3.5], abs=0.25)
    assert "too little" in (tmp_path / "csv.map.html").read_text()
    check_place(locate(still, tmp_path / "csv.map", tmp_path / "out"))


def test_bad_map_input_is_named(photo, recording, tmp_path):
    route = tmp_path / "route.csv"
    route.write_text("lat_deg,lon_deg\n10,10\n")

    def refused(source, out):
        return godwit("map", source, "--route", route, "--out", out, status=2).stderr

    assert "photo.tif: has nothing along the route" in refused(photo, tmp_path / "a.map")
    assert "route.csv: is not an image" in refused(route, tmp_path / "a.map")
    assert "photo.tif" in refused(photo, photo)
    assert list(tmp_path.iterdir()) == [route]
    assert "no frames to match" in refusal(recording, tmp_path / "out", "--map", photo)
    assert "only tight" in refusal(recording, tmp_path / "out", "--map", photo, "--system", "ins")


def test_a_recording_of_one_sensor_matches_a_real_map_from_another(tmp_path):
    maps = shared("data/maps/karoo_za")
    mission = {"height_m": 3000, "first_turn_s": 5, "leg_s": 0, "bank_deg": 20}
    flight = {"base": "turns", "time": {"start_s": 0, "gnss_loss_s": 20, "end_s": 65}, "mission": mission}
    flight["camera"] = {"width_px": 512, "height_px": 384, "focal_px": 558.8}
    (tmp_path / "flight.yaml").write_text(json.dumps(flight))
    ground = ["--ground", maps / "aerial_5m.tif", "--dem", maps / "dem_24m.tif", "--record", tmp_path / "log"]
    godwit("simulate", tmp_path / "flight.yaml", *ground, "--system", "ins", "--seed", 1001, "--out", tmp_path / "sim")
    flags = [
        "--map",
        maps / "sentinel2_10m.tif",
        "--dem",
        maps / "dem_24m.tif",
        "--config",
        tmp_path / "log/config.yaml",
    ]
    run = Replay(tmp_path / "log", tmp_path / "out", *flags)
    assert run.summary["health"]["map"]["used"] >= 3
    assert run.summary["outage"]["horizontal_m"] < 20
