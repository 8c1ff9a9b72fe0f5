"""Runs the manual's commands, with shorter flights, fewer seeds and outages, and free ports."""

import os
import re
import socket
import subprocess
import sys

import cv2
import numpy as np
import pytest
from jobs.live.test_commands import SMALL_CAMERA
from python.test_bag import write_bag
from support.autopilot_logs import ulog_bytes
from support.program import BIN, ROOT, free_port, godwit
from support.rasters import SIDE_PX, land, place, write_photo
from support.recordings import CAMERA_YAML, MadeUpFlight, write_frames, write_tables, write_video

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ENVIRONMENT = os.environ | {
    "PATH": os.pathsep.join([str(BIN), os.path.dirname(sys.executable), os.environ["PATH"]]),
    "PYTHONPATH": str(BIN.parent / "python"),
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}
each_page = pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [line.split("#")[0].strip() for line in lines if line and "# needs " not in line]


def shortened(text):
    text = re.sub(r'((?:simulate|campaign|stand-in) |simulate\(")(turns|recovery)\b', r"\1short.yaml", text)
    text = re.sub(r"(sweep (?!.*--outages).*)", r"\1 --outages 2 --length 5", text)
    return re.sub(r"--seeds 1-\d+", "--seeds 1-2", text)


def run(command, folder):
    result = subprocess.run(command, shell=True, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert result.returncode == 0, f"{command}\n{result.stderr}"
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, flight = tmp_path_factory.mktemp("inputs"), MadeUpFlight(110)
    frames = list(flight.frames())
    write_frames(write_tables(folder / "flight", flight.tables()) / "mav0/cam0", frames)
    (folder / "flight/config.yaml").write_text("version: 1\n")
    (folder / "flight.ulg").write_bytes(ulog_bytes(flight.tables(), "2026-06-01"))
    write_video(folder / "flight.mp4", [image for _, image in frames], 10)
    write_bag(folder / "flight.bag", without="/compressed")
    (folder / "camera.yaml").write_text(CAMERA_YAML)
    (folder / "short.yaml").write_text("base: turns\ntime: {start_s: -10, gnss_loss_s: 5, end_s: 15}\n" + SMALL_CAMERA)
    write_photo(folder / "ortho.tif", land(1))
    write_photo(folder / "dem.tif", np.full((SIDE_PX, SIDE_PX), 200, np.uint8))
    cv2.imwrite(str(folder / "photo.jpg"), cv2.resize(land(1)[643:857, 607:893], (640, 480)))
    (folder / "route.csv").write_text("lat_deg,lon_deg\n{},{}\n{},{}\n".format(*place(0, 0), *place(500, 0)))
    return folder


@pytest.fixture
def folder(inputs, tmp_path):
    for path in inputs.iterdir():
        (tmp_path / path.name).symlink_to(path)
    (tmp_path / "build").symlink_to(BIN.parent)
    return tmp_path


def run_on_the_bench(stand_in, live, folder):
    ports = {"14540": str(free_port()), "5600": str(free_port(socket.SOCK_STREAM))}
    stand_in, live = (re.sub("14540|5600", lambda port: ports[port[0]], line) for line in (stand_in, live))
    with subprocess.Popen(
        f"{stand_in} --speed 10".split(), cwd=folder, env=ENVIRONMENT, stderr=subprocess.PIPE
    ) as plane:
        try:
            plane.stderr.readline()
            run(f"{live} --camera-clock autopilot --stop-after-silence 2", folder)
            assert plane.wait(60) == 0
        finally:
            plane.kill()


@each_page
def test_its_commands_run(page, folder):
    assert not re.search(r"^    (godwit|make|mpirun) ", page.read_text(), re.MULTILINE), "put it in an sh block"
    # Those that install take minutes each, and are run by `make check-packages`.
    installing = [line.strip() for line in (ROOT / "tests/package/check-packages").read_text().splitlines()]
    lines = map(shortened, commands(page))
    for line in lines:
        if line == "make demo":
            assert re.search(r"no camera .*\ntight .*report\.html", run("make --old-file=build demo", ROOT), re.DOTALL)
        elif line.startswith("godwit stand-in"):
            run_on_the_bench(line, next(lines), folder)
        elif line != "make test" and line not in installing:
            run(line, folder)
    for program in blocks(page, "python"):
        (folder / "example.py").write_text(shortened(program))
        run("python example.py", folder)


@each_page
def test_its_settings_targets_and_links_exist(page, tmp_path):
    for settings in blocks(page, "yaml"):
        (tmp_path / "settings.yaml").write_text(settings)
        godwit("scenario" if "base:" in settings else "inspect", tmp_path / "settings.yaml")
    for target in re.findall(r"`make ([a-z0-9-]+)", page.read_text()):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / file if file else page
        assert linked.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", linked.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@each_page
def test_the_files_and_tests_that_it_names_exist(page):
    for path in re.findall(r"`((?:src|tests)/[\w/.]+)`", page.read_text()):
        assert (ROOT / path).exists()
    unit_tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("*_test.cpp"))
    for suite, name in re.findall(r"`([A-Z]\w+)\.([A-Z]\w+)`", page.read_text()):
        assert re.search(rf"\({suite},\s+{name}\)", unit_tests), f"{suite}.{name}"
