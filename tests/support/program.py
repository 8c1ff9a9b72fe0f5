"""Runs the built program, and finds the outside data."""

import json
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = ROOT / "build" / "bin"


def shared(relative):
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/{relative}")
    return path


def free_port(kind=socket.SOCK_DGRAM):
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def godwit(*arguments, status=0, **options):
    command = [BIN / "godwit", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert result.returncode == status, result.stderr
    return result


def keys_of(value, path=""):
    """Of a JSON value, at every depth. A list is judged by its first item."""
    items = value.items() if isinstance(value, dict) else enumerate(value[:1]) if isinstance(value, list) else ()
    return {path}.union(*(keys_of(item, f"{path}.{key}") for key, item in items))


def inspect(log, *arguments):
    return json.loads(godwit("inspect", log, "--json", *arguments).stdout)


class Replay:
    def __init__(self, log, out, *arguments):
        self.out = out
        self.stderr = godwit("replay", log, "--out", out, *arguments).stderr
        self.summary = json.loads((out / "summary.json").read_text())
        self.warnings = "\n".join(self.summary["warnings"])
        self.lines = (out / "trajectory.csv").read_text().splitlines()
        self.rows = np.genfromtxt(self.lines, delimiter=",", names=True)


def refusal(log, out, *arguments):
    """The message of a replay that must end with status 2 and write nothing."""
    message = godwit("replay", log, "--out", out, *arguments, status=2).stderr
    assert not out.exists() or not any(out.iterdir())
    return message


def metres_apart(rows, other):
    north = (rows["lat_deg"] - other["lat_deg"]) * 111_200
    east = (rows["lon_deg"] - other["lon_deg"]) * 111_200 * np.cos(np.radians(rows["lat_deg"]))
    return np.hypot(north, east)
