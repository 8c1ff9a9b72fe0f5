"""What users wrote against each release, and what that release stored, against today's build.

What a release stored never changes, and its programs change only by an upgrade step of CHANGELOG.md. If one of these
fails, mend the product or give it a migration. 0.1.0 is the first release, and b91e6c5 the second of that number.
"""

import hashlib
import json
import os
import shutil
import socket
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from support.program import BIN, Replay, free_port, godwit, keys_of

DIGESTS = {"0.1.0": "2e08534e0b34714e", "b91e6c5": "525c1bed8e4ceab7"}
ENVIRONMENT = os.environ | {
    "PATH": os.pathsep.join([str(BIN), os.environ["PATH"]]),
    "PYTHONPATH": str(BIN.parent / "python"),
}


first = pytest.mark.parametrize("release", ["0.1.0"], indirect=True)
second = pytest.mark.parametrize("release", ["b91e6c5"], indirect=True)


@pytest.fixture(params=DIGESTS)
def release(request, tmp_path):
    return shutil.copytree(Path(__file__).parent / request.param, tmp_path / request.param)


def unpack(release):
    with tarfile.open(release / "out.tar.xz") as archive:
        archive.extractall(release)
    return release / "out"


def run(folder, *command):
    result = subprocess.run(
        list(map(str, command)), cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, timeout=600
    )
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


def test_its_folder_is_unchanged(release):
    digest = hashlib.sha256()
    for file in sorted(path for path in release.rglob("*") if path.is_file()):
        digest.update(file.relative_to(release).as_posix().encode() + file.read_bytes())
    assert digest.hexdigest()[:16] == DIGESTS[release.name]


@first
def test_its_cpp_program_builds_and_runs(release):
    run(release, "cmake", "--install", BIN.parent, "--prefix", release / "prefix")
    run(release, "cmake", "-GNinja", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={release / 'prefix'}")
    run(release, "cmake", "--build", "build")
    assert "holds" in run(release, "build/user", "stored/route.map", "stored/config.yaml")


@first
def test_its_python_script_runs(release):
    assert "holds" in run(release, sys.executable, "user.py")


@first
def test_its_shell_script_runs(release):
    assert "hold." in run(release, "sh", "user.sh", free_port(), free_port(socket.SOCK_STREAM))


@second
def test_its_commands_run_again_into_the_folders_that_it_wrote(release):
    out = unpack(release)
    summaries = {file: keys_of(json.loads(file.read_text())) for file in out.glob("*/summary.json")}
    flights = {file: file.read_bytes() for file in out.glob("campaign/flights/*/*.json")}
    assert "hold." in run(release, "sh", "user.sh", free_port(), free_port(socket.SOCK_STREAM))
    assert len(summaries) == 4 and len(flights) == 2
    for file, keys in summaries.items():
        assert {key for key in keys - keys_of(json.loads(file.read_text())) if "warnings." not in key} == set(), file
    assert all(file.read_bytes() == stored for file, stored in flights.items())

    files = "--camera", release / "stored/camera.yaml", "--config", release / "stored/config.yaml"
    learned = Replay(release / "log", release / "again", *files)
    given = {name: value["given"] for name, value in learned.summary["calibration"].items()}
    assert (given["fx_px"], given["airspeed_scale"]) == pytest.approx((229.904, 0.9912), 1e-4)


@second
def test_a_file_in_its_folders_that_a_user_changed_is_kept(release):
    out = unpack(release)
    godwit("simulate", "inputs/flight.yaml", "--system", "ins", "--record", "log", "--out", "flown", cwd=release)
    with open(out / "rig/config.yaml", "a") as file:
        file.write("trail_mb: 8\n")
    shutil.copy(Path(__file__).parent / "0.1.0/inputs/ortho.tif", out / "farm.tif")
    for command, name in [("calibrate log --out out/rig", "config.yaml"), ("map log --out out/farm", "farm.tif")]:
        assert f"{name}: was not written by Godwit" in godwit(*command.split(), cwd=release, status=2).stderr
