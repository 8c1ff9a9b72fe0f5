"""No command replaces what a user wrote or what it reads, and none leaves half a file behind."""

import shutil
import signal
import subprocess
import time
import zipfile

import pytest
from osgeo import gdal
from support.program import BIN, free_port, godwit

SCENARIO = """base: turns
time: {start_s: 0, gnss_loss_s: 14, end_s: 15}
mission: {height_m: 400, first_turn_s: 2}
camera: {width_px: 256, height_px: 192, focal_px: 230}
"""


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    """A scenario, its recording, what its run wrote, and the map of it."""
    folder = tmp_path_factory.mktemp("flown")
    (folder / "short.yaml").write_text(SCENARIO)
    godwit("simulate", "short.yaml", "--record", "log", "--out", "run", cwd=folder)
    godwit("map", "log", "--out", "farm", cwd=folder)
    return folder


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def partials(folder):
    return list(folder.glob("**/.*.partial"))


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("map {}/log --out farm", "farm"),
        ("map {}/log --out farm", "farm.tif"),
        ("map {0}/farm.tif --route {0}/run/track.kml --out way", "way.html"),
        ("calibrate {}/log --out .", "camera.yaml"),
        ("calibrate {}/log --out .", "config.yaml"),
        ("replay {}/log --out .", "track.kml"),
        ("sweep {}/log --out .", "report.html"),
        ("simulate {}/short.yaml --out .", "trajectory.csv"),
        ("campaign {}/short.yaml --systems ins --seeds 1 --out .", "summary.json"),
        ("campaign {}/short.yaml --systems ins --seeds 1 --out .", "campaign.json"),
        ("campaign {}/short.yaml --systems ins --seeds 1 --out .", "flights/ins/1.json"),
        ("locate {0}/log/mav0/cam0/data/0.png --map {0}/farm --near 0,0 --height 400 --out .", "overlay.png"),
        ("stand-in {}/short.yaml --mavlink udpout://127.0.0.1:{port} --out .", "config.yaml"),
        ("live --mavlink udp://127.0.0.1:{port} --images {}/log/mav0/cam0 --save-trail trail", "trail"),
        ("rehearse arduplane --out .", "track.csv"),
    ],
)
def test_a_users_file_is_named_and_kept(command, name, flown, tmp_path):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("version: 1\n")
    (tmp_path / "arduplane").touch(0o755)
    before = contents(tmp_path)
    words = [word.format(flown, port=free_port()) for word in command.split()]
    assert f"{name}: " in godwit(*words, cwd=tmp_path, status=2).stderr
    assert contents(tmp_path) == before


def test_a_learned_file_is_replaced_until_the_user_changes_it(flown, tmp_path):
    for fov_deg in (55, 58):
        godwit("calibrate", flown / "log", "--fov", fov_deg, "--out", tmp_path)
    config = tmp_path / "config.yaml"
    config.write_text(config.read_text().replace("delay_s: ", "delay_s: 0.2 #", 1))
    assert "config.yaml: was changed" in godwit("calibrate", flown / "log", "--out", tmp_path, status=2).stderr
    assert "delay_s: 0.2 #" in config.read_text()


def test_no_input_is_replaced_though_godwit_wrote_it(flown, tmp_path):
    folder = shutil.copytree(flown, tmp_path / "copy")
    gdal.BuildVRT(str(folder / "inner.vrt"), [str(folder / "farm.tif")]).FlushCache()
    gdal.BuildVRT(str(folder / "outer.vrt"), [str(folder / "inner.vrt")]).FlushCache()
    with zipfile.ZipFile(folder / "tiles.zip", "w") as archive:
        archive.write(folder / "farm.tif", "north.tif")
    before = contents(folder)
    for command in [
        "map tiles.zip/north.tif --route run/track.kml --out tiles.zip",
        "map inner.vrt --route run/track.kml --out farm.tif",
        "map outer.vrt --route run/track.kml --out farm.tif",
        "map farm.tif --route run/track.kml --out run/track.kml",
        "replay log --truth run/trajectory.csv --out run",
        f"live --mavlink udp://127.0.0.1:{free_port()} --images log/mav0/cam0 --map farm --save-trail ./farm",
    ]:
        assert "is an input" in godwit(*command.split(), cwd=folder, status=2).stderr, command
    assert contents(folder) == before


def stop_a_long_run(folder, signal_number):
    command = [BIN / "godwit", "simulate", "recovery", "--record", folder / "log", "--out", folder / "out"]
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        while process.poll() is None and not any(folder.glob("log/.*/cam0/data/*.png")):
            time.sleep(0.01)
        process.send_signal(signal_number)
    assert process.returncode == -signal_number


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_cleans_up(signal_number, tmp_path):
    stop_a_long_run(tmp_path, signal_number)
    assert not partials(tmp_path) and not contents(tmp_path)


def test_the_next_run_cleans_up_after_one_that_was_killed(flown, tmp_path):
    stop_a_long_run(tmp_path, signal.SIGKILL)
    assert {file.parent.name for file in partials(tmp_path)} >= {"log", "out", tmp_path.name}
    godwit("simulate", flown / "short.yaml", "--system", "ins", "--record", tmp_path / "log", "--out", tmp_path / "out")
    assert not partials(tmp_path)
