"""What users wrote against each release, and what that release stored, against today's build.

A release's folder never changes. If one of these fails, mend the product or give it a migration.
"""

import hashlib
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from support.program import BIN, free_port

DIGESTS = {"0.1.0": "3343cb933726e8d5"}
ENVIRONMENT = os.environ | {
    "PATH": os.pathsep.join([str(BIN), os.environ["PATH"]]),
    "PYTHONPATH": str(BIN.parent / "python"),
}


@pytest.fixture(params=DIGESTS)
def release(request, tmp_path):
    return shutil.copytree(Path(__file__).parent / request.param, tmp_path / request.param)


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


def test_its_cpp_program_builds_and_runs(release):
    run(release, "cmake", "--install", BIN.parent, "--prefix", release / "prefix")
    run(release, "cmake", "-GNinja", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={release / 'prefix'}")
    run(release, "cmake", "--build", "build")
    assert "holds" in run(release, "build/user", "stored/route.map", "stored/config.yaml")


def test_its_python_script_runs(release):
    assert "holds" in run(release, sys.executable, "user.py")


def test_its_shell_script_runs(release):
    assert "hold." in run(release, "sh", "user.sh", free_port(), free_port(socket.SOCK_STREAM))
