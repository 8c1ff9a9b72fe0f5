"""Rasters and routes as other programs write them, which must give the map that the plain ones do."""

import csv
import json
import shutil
import struct
import zipfile

import numpy as np
import pytest
from osgeo import gdal, osr
from pymavlink import mavwp
from pymavlink.dialects.v20 import common
from support.program import godwit
from support.recordings import made_up_ground

LAT, LON, STEP_DEG = -16.8, 170.0, 2.0**-15
ROUTE = [(LAT, LON - 0.005), (LAT + 0.005, LON), (LAT, LON + 0.005), (LAT - 0.005, LON), (LAT, LON - 0.005)]
GREY = np.maximum(made_up_ground()[:512, :512], 9)
HEIGHTS = np.full((512, 512), 700)


def write_raster(path, values, lon=LON, unit="", scale=1, offset=0):
    file = gdal.GetDriverByName("GTiff").Create(
        str(path), 512, 512, 1, gdal.GDT_Byte if values is GREY else gdal.GDT_Float32
    )
    file.SetGeoTransform([lon - 256 * STEP_DEG, STEP_DEG, 0, LAT + 256 * STEP_DEG, 0, -STEP_DEG])
    file.SetProjection(osr.SRS_WKT_WGS84_LAT_LONG)
    band = file.GetRasterBand(1)
    band.WriteArray(values), band.SetUnitType(unit), band.SetScale(scale), band.SetOffset(offset)
    return path


def write_route(path, route=ROUTE):
    path.write_text("lat_deg,lon_deg\n" + "".join(f"{lat},{lon}\n" for lat, lon in route))
    return path


class Maker:
    def __init__(self, folder):
        self.out = folder / "out.map"
        self.inputs = {"photo": write_raster(folder / "photo.tif", GREY), "route": write_route(folder / "route.csv")}
        self.inputs["dem"] = write_raster(folder / "dem.tif", HEIGHTS)
        self.plain = self()

    def __call__(self, status=0, **changed):
        photo, route, dem = (self.inputs | changed).values()
        said = godwit(
            "map", photo, "--route", route, "--dem", dem, "--width", 300, "--out", self.out, status=status
        ).stderr
        return said if status else (said.split(",")[0], self.out.read_bytes())


@pytest.fixture(scope="module")
def make(tmp_path_factory):
    gdal.UseExceptions()
    return Maker(tmp_path_factory.mktemp("plain"))


def tiles_of(made):
    at, count = struct.unpack("<QQ", made[1][-24:-8])
    return [struct.unpack_from("<iii", made[1], at + 24 * i) for i in range(count)]


def test_a_dems_scale_offset_and_unit_are_applied(make, tmp_path):
    assert (
        make(dem=write_raster(tmp_path / "a.tif", (HEIGHTS - 100) * 4, unit="m", scale=0.25, offset=100)) == make.plain
    )
    assert make(dem=write_raster(tmp_path / "b.tif", HEIGHTS * 4, unit="ft", scale=0.25 / 0.3048)) == make.plain
    assert "heights in 'K'" in make(dem=write_raster(tmp_path / "c.tif", HEIGHTS, unit="K"), status=2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_route_may_have_names_of_two_lines_and_rows_with_no_place(encoding, make, tmp_path):
    rows = [["Name", "lat_deg [°]", "lon_deg [°]"], ["Take off", "", ""]]
    rows += [[f'Café "{i}",\n\n7,8', lat, lon] for i, (lat, lon) in enumerate(ROUTE)]
    with open(tmp_path / "route.csv", "w", encoding=encoding, newline="") as file:
        csv.writer(file).writerows([*rows, ["Land", "", ""]])
    assert make(route=tmp_path / "route.csv") == make.plain


def test_a_route_that_is_ambiguous_names_the_cause(make, tmp_path):
    route = tmp_path / "route.csv"
    for text, encoding, cause in [
        ('name,lat_deg,lon_deg\na,1,2\n"b,1,3\nc,1,4\n', "utf-8", "route.csv:3: opens a quote"),
        ("lat_deg,lon_deg\n1,2\n1,\n", "utf-8", "route.csv:3: has only one of lat_deg and lon_deg"),
        ("lat_deg,lon_deg\n1,2\n", "utf-16-le", "route.csv:1: has zero bytes"),
    ]:
        route.write_text(text, encoding)
        assert cause in make(route=route, status=2)


def test_a_raster_may_be_zipped(make, tmp_path):
    with zipfile.ZipFile(tmp_path / "one.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(make.inputs["photo"], "tile/photo.tif")
        archive.writestr("readme.txt", "An orthophoto")
    assert make(photo=tmp_path / "one.zip") == make.plain
    with zipfile.ZipFile(tmp_path / "one.zip", "a") as archive:
        archive.write(make.inputs["dem"], "dem.tif")
    assert "holds 2 rasters; name one, as in" in make(photo=tmp_path / "one.zip", status=2)
    assert make(photo=tmp_path / "one.zip/tile/photo.tif", dem=tmp_path / "one.zip/dem.tif") == make.plain
    assert make(photo=shutil.copy(tmp_path / "one.zip", tmp_path / "a}b.zip") / "tile/photo.tif") == make.plain


def test_a_raster_with_large_jpeg_tiles_may_have_any_name(make, tmp_path):
    options = ["COMPRESS=JPEG", "JPEG_QUALITY=100", "TILED=YES", "PROFILE=BASELINE"]  # its place is in a sidecar
    for name in ("plain.tif", "a<b.tif"):
        gdal.Translate(str(tmp_path / name), str(make.inputs["photo"]), bandList=[1, 1, 1], creationOptions=options)
    assert make(photo=tmp_path / "a<b.tif") == make(photo=tmp_path / "plain.tif")


@pytest.mark.parametrize("lon", [180, -180.001])
def test_a_raster_across_longitude_180_keeps_every_tile(make, tmp_path, lon):
    photo, dem = write_raster(tmp_path / "photo.tif", GREY, lon), write_raster(tmp_path / "dem.tif", HEIGHTS, lon)
    route = write_route(tmp_path / "route.csv", [(lat, (own - LON + lon + 180) % 360 - 180) for lat, own in ROUTE])
    made = make(photo=photo, route=route, dem=dem)
    assert tiles_of(made) == tiles_of(make.plain)
    assert len(made[1]) == pytest.approx(len(make.plain[1]), rel=0.002)


def test_every_segment_of_a_gpx_file_is_read(make, tmp_path):
    def segment(part):
        return "<trkseg>" + "".join(f'<trkpt lat="{lat}" lon="{lon}"/>' for lat, lon in part) + "</trkseg>"

    tracks = f"<trk>{segment(ROUTE[:2])}{segment(ROUTE[2:3])}</trk><trk>{segment(ROUTE[3:])}</trk>"
    (tmp_path / "a.gpx").write_text(f'<?xml version="1.0"?><gpx version="1.1"><wpt lat="1" lon="1"/>{tracks}</gpx>')
    assert make(route=tmp_path / "a.gpx") == make.plain


def test_a_ground_stations_mission_is_a_route(make, tmp_path):
    home, first, second, third, _ = ROUTE
    takeoff, waypoint, loiter, look_at, go_home = 22, 16, 19, 195, 20
    items = [(waypoint, home), (takeoff, (0, 0)), (waypoint, first), (look_at, (1, 1)), (loiter, second)]
    mission = mavwp.MAVWPLoader()
    for command, place in [*items, (waypoint, third), (go_home, (0, 0))]:
        mission.add(common.MAVLink_mission_item_message(1, 1, 0, 3, command, 0, 1, 0, 0, 0, 0, *place, 100))
    mission.save(str(tmp_path / "a.waypoints"))
    assert make(route=tmp_path / "a.waypoints") == make.plain

    def simple(command, place):
        return {"type": "SimpleItem", "command": command, "frame": 3, "params": [0, 0, 0, None, *place, 100]}

    survey = {"type": "ComplexItem", "TransectStyleComplexItem": {"Items": [simple(*item) for item in items[2:]]}}
    landing = {"type": "ComplexItem", "landingApproachCoordinate": [*third, 40], "landCoordinate": [*home, 0]}
    mission = {"plannedHomePosition": [*home, 5], "items": [simple(takeoff, (None, None)), survey, landing]}
    (tmp_path / "a.plan").write_text(json.dumps({"fileType": "Plan", "mission": mission}))
    assert make(route=tmp_path / "a.plan") == make.plain
    del survey["TransectStyleComplexItem"]["Items"]
    (tmp_path / "a.plan").write_text(json.dumps({"fileType": "Plan", "mission": mission}))
    assert "a.plan: item 2: is not as QGroundControl writes" in make(route=tmp_path / "a.plan", status=2)
