"""`calibrate` and `--fov`, on a made-up flight whose lens has a focal length of 350 px and a view of 49 degrees."""

import re

import pytest
from support.program import Replay, godwit, refusal
from support.recordings import MadeUpFlight, write_frames, write_tables


@pytest.fixture(scope="module")
def filmed(flight, frames, tmp_path_factory):
    folder = write_tables(tmp_path_factory.mktemp("filmed"), flight.tables())
    write_frames(folder / "mav0/cam0", frames)
    return folder


def test_it_finds_the_lens_and_names_the_missing_turns(filmed, tmp_path):
    said = godwit("calibrate", filmed, "--out", tmp_path, "--fov", 45).stderr
    assert "A turn to the left was missing" in said and "Rolling was missing" not in said
    settings = godwit("inspect", tmp_path / "camera.yaml").stdout
    assert float(re.search(r"fx_px: (.*)", settings)[1]) == pytest.approx(350, abs=3)
    assert float(re.search(r"focal_sigma: (.*)", settings)[1]) <= 0.01
    assert "sigmas:" in (tmp_path / "camera.yaml").read_text()
    learned = "--camera", tmp_path / "camera.yaml", "--config", tmp_path / "config.yaml"
    for system in ("ins", "vns", "ia-vns", "vins", "tight"):
        run = Replay(filmed, tmp_path / system, "--system", system, "--deny-gnss", "+40", *learned)
        assert run.summary["outage"]["horizontal_m"] < 8, system


def test_it_uses_nothing_after_the_denial(filmed, frames, tmp_path):
    tables = MadeUpFlight().tables()
    for table in tables.values():
        table.values[table.ns >= 130 * 10**9] *= 1.0001
    other = write_tables(tmp_path / "other", tables)
    write_frames(other / "mav0/cam0", frames[:300])
    for log in (filmed, other):
        godwit("calibrate", log, "--out", tmp_path / "out" / log.name, "--deny-gnss", 130)
    for name in ("camera.yaml", "config.yaml"):
        assert (tmp_path / "out/other" / name).read_text() == (tmp_path / "out" / filmed.name / name).read_text()


def test_without_a_camera_it_writes_the_other_sensors(recording, tmp_path):
    godwit("calibrate", recording, "--out", tmp_path)
    assert [file.name for file in tmp_path.glob("*.yaml")] == ["config.yaml"]
    assert "soft_iron" in godwit("inspect", tmp_path / "config.yaml").stdout


def test_it_overwrites_no_input(filmed, tmp_path):
    (tmp_path / "config.yaml").write_text("version: 1\n")
    godwit("calibrate", filmed, "--out", tmp_path, "--config", tmp_path / "config.yaml", status=2)
    assert (tmp_path / "config.yaml").read_text() == "version: 1\n"
    assert "is a recording" in godwit("calibrate", filmed, "--out", filmed, status=2).stderr


def test_a_field_of_view_that_cannot_serve_is_refused(filmed, recording, tmp_path):
    out = tmp_path / "out"
    assert "give a number from 5 to 170" in refusal(filmed, out, "--fov", 1.4)
    assert "give one of the two" in refusal(filmed, out, "--fov", 50, "--camera", filmed / "mav0/cam0/sensor.yaml")
    assert "give --images" in refusal(recording, out, "--fov", 50)
