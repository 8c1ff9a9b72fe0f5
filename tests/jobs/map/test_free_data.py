"""Maps from a route alone, and flights at 120 m on them. The photo lies on the corner of four tiles, less one."""

import json
import socket

import numpy as np
import pytest
from support.browser import probe
from support.flown import Flown, span
from support.free_data import Mirror, names, write_tiles
from support.program import Replay, free_port, godwit
from support.rasters import land, place, write_photo


@pytest.fixture(scope="module")
def photo(tmp_path_factory):
    return write_photo(tmp_path_factory.mktemp("photo") / "photo.tif", land(1))


@pytest.fixture(scope="module")
def tiles(photo, tmp_path_factory):
    return write_tiles(tmp_path_factory.mktemp("tiles"), photo, [(48, 10), (48, 11), (47, 11)])


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def cut(url, out, *flags, status=0, corners=((700, -1400), (700, 1000), (-700, 1000), (-700, -1400))):
    route = out.with_suffix(".csv")
    route.write_text("lat_deg,lon_deg\n" + "".join("{},{}\n".format(*place(*corner)) for corner in corners))
    return godwit("map", "--route", route, "--height", 120, "--mirror", url, "--out", out, *flags, status=status).stderr


def verdicts(said):
    stretches = [line.strip().split(" km: ") for line in said.splitlines() if " km: " in line]
    return [(float(reach.split()[-1]), verdict) for reach, verdict in stretches]


def test_a_route_is_enough_and_a_missing_tile_is_a_hole(tiles, tmp_path):
    with Mirror(tiles) as mirror:
        said = cut(mirror.url, tmp_path / "a.map")
        assert "/" + names(47, 10)[0] in mirror.asked and "/" + names(48, 11)[1] in mirror.asked
        mirror.sent_bytes = 0
        cut(mirror.url, tmp_path / "b.map")
        assert mirror.sent_bytes == 0
    assert (tmp_path / "a.map").read_bytes() == (tmp_path / "b.map").read_bytes()
    assert verdicts(said)[-2:] == [(pytest.approx(4.8, abs=0.2), "enough detail"), (pytest.approx(6.2, 0.01), "no map")]
    for text in (said.encode(), (tmp_path / "a.map").read_bytes(), (tmp_path / "a.map.html").read_bytes()):
        assert b"ESA WorldCover" in text and b"Copernicus WorldDEM-30" in text

    script = "return [Object.keys(Chart.instances).length, picture.naturalWidth, radii.at(-20), radii.at(-1)];"
    charts, picture_px, fixed_m, unfixed_m = probe(tmp_path, (tmp_path / "a.map.html", script))[0]
    assert charts == 2 and picture_px > 300 and 10 < fixed_m < unfixed_m < 30


@pytest.mark.parametrize(
    "trouble", [{"delay_s": 0.2}, {"drops": lambda path, count: count % 7 == 0}], ids=["slow", "drops"]
)
def test_a_poor_server_gives_the_same_map(trouble, tiles, tmp_path):
    for name, options in [("good", {}), ("poor", trouble)]:
        with Mirror(tiles, **options) as mirror:
            cut(mirror.url, tmp_path / f"{name}.map")
    assert (tmp_path / "good.map").read_bytes() == (tmp_path / "poor.map").read_bytes()


def test_it_goes_on_from_where_the_server_broke_off(tiles, tmp_path):
    with Mirror(tiles, drops=lambda path, count: "DEM" in path) as mirror:
        assert "run the command again" in cut(mirror.url, tmp_path / "a.map", status=1)
        assert not list(tmp_path.glob("*a.map*"))
        mirror.drops, mirror.asked = lambda path, count: False, []
        cut(mirror.url, tmp_path / "a.map")
        assert {path for path in mirror.asked if "rgbnir" in path} == {"/" + names(47, 10)[0]}


def test_no_network_and_open_sea_leave_no_file(tiles, tmp_path):
    closed = f"http://127.0.0.1:{free_port(socket.SOCK_STREAM)}"
    assert "cannot be reached" in cut(closed, tmp_path / "a.map", status=1)
    assert "is no URL" in cut("tiles", tmp_path / "a.map", status=2)
    with Mirror(tiles) as mirror:
        assert "open sea" in cut(mirror.url, tmp_path / "a.map", status=2, corners=[(-5000, -5000)])
    assert not list(tmp_path.glob("*a.map*"))


def test_an_area_is_filled(tiles, tmp_path):
    ring = np.fliplr([place(*corner) for corner in [(-9e3, -9e3), (9e3, -9e3), (9e3, 9e3), (-9e3, 9e3), (-9e3, -9e3)]])
    (tmp_path / "area.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring.tolist()]}))
    (tmp_path / "line.geojson").write_text(json.dumps({"type": "LineString", "coordinates": ring.tolist()}))
    with Mirror(tiles) as mirror:
        flags = "--mirror", mirror.url, "--height", 120, "--out", tmp_path / "a.map"
        godwit("map", "--route", tmp_path / "line.geojson", *flags, status=2)  # only the middle has imagery
        for area in [("--route", tmp_path / "area.geojson"), ("--near", "48,11", "--radius", 9000)]:
            godwit("map", *area, *flags)
            assert (tmp_path / "a.map").stat().st_size > 40_000


def test_an_orthophoto_from_a_url_is_laid_over_the_free_imagery(tiles, tmp_path):
    write_photo(tiles / "own.tif", land(1)[500:1000, 500:1000])
    with Mirror(tiles) as mirror:
        said = cut(
            mirror.url, tmp_path / "a.map", f"{mirror.url}/own.tif", "--over-free", corners=[(300, 0), (300, 1400)]
        )
    assert "2.00 m" in said and verdicts(said)[-1] == (pytest.approx(1.4, abs=0.01), "enough detail")


def test_a_logged_flight_at_120_m_is_brought_back_by_strips(photo, tmp_path):
    circling = {"height_m": 120, "turns": 1, "first_turn_s": 42, "bank_deg": 15, "returns_to_start": True}
    Flown(
        tmp_path / "flown",
        *("--ground", photo, "--record", tmp_path / "log"),
        time={"gnss_loss_s": 110, "end_s": 200},
        mission=circling,
        weather={"wind_mps": {"initial": 0, "change": 6, "start_s": 38, "length_s": 10}},
        camera={"focal_px": 350},
        faults={"blank_frames": span(36, 75), "blank_grey": 200},
    )
    (tmp_path / "config.yaml").write_text("trail_mb: 0\n")
    flags = "--config", tmp_path / "config.yaml"
    with Mirror(write_tiles(tmp_path / "tiles", photo, [(48, 10), (48, 11), (47, 10), (47, 11)])) as mirror:
        free = *flags, "--map", "auto", "--mirror", mirror.url
        run = Replay(tmp_path / "log", tmp_path / "out", *free, "--deny-gnss", 35)
        godwit("sweep", tmp_path / "log", "--out", tmp_path / "swept", *free, "--outages", 2)
    alone = Replay(tmp_path / "log", tmp_path / "alone", *flags, "--deny-gnss", 35).summary["outage"]
    outage = run.summary["outage"]
    assert outage["horizontal_m"] < outage["radius95_m"] < 0.7 * alone["radius95_m"]
    assert run.summary["health"]["map"]["used"] > 3
    assert "ESA WorldCover" in (tmp_path / "out/report.html").read_text()
    swept = json.loads((tmp_path / "swept/summary.json").read_text())["outages"][0]
    assert swept["horizontal_m"] < swept["radius95_m"] < 25
