"""Whole flights run in the program, so that they give its very results, and Ctrl-C stops them."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from godwit._core import InputError
from godwit._navigator import StrPath, as_yaml

PROGRAM = Path(__file__).parent / "bin" / "godwit"
Settings = StrPath | Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Run:
    """`summary` is summary.json. `trajectory` has the columns of trajectory.csv as fields, and NaN where empty."""

    summary: dict[str, Any]
    trajectory: NDArray[np.void]
    report: Path


@dataclass(frozen=True)
class Campaign:
    summary: dict[str, Any]
    report: Path


@dataclass(frozen=True)
class Sweep:
    summary: dict[str, Any]
    report: Path


@dataclass(frozen=True)
class Calibration:
    """The files for `camera` and `config` of a later run. `camera` is None if the flight had no frames."""

    camera: Path | None
    config: Path


@contextmanager
def _as_file(settings: Settings | None) -> Iterator[StrPath | None]:
    if not isinstance(settings, Mapping):
        yield settings
        return
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "settings.yaml")
        file.write_text(as_yaml(settings), encoding="utf-8")
        yield file


def _call(command: str, subject: StrPath | None, out: StrPath, **options: StrPath | float | None) -> None:
    flags = [
        f"--{name.replace('_', '-')}={os.fspath(value) if isinstance(value, os.PathLike) else value}"
        for name, value in (options | {"out": out}).items()
        if value is not None and not isinstance(value, bool)
    ]
    if empty := [flag for flag in flags if flag.split("=", 1)[1] == ""]:
        raise InputError(f"{empty[0][2:-1]} is empty; give a value, or leave it out")
    switches = [f"--{name}" for name, value in options.items() if value is True]
    words = [os.fspath(PROGRAM), command, *switches, *flags, "--", os.fspath(subject or "")]
    result = subprocess.run(words, stderr=subprocess.PIPE, encoding="utf-8", errors="replace", check=False)
    # A campaign counts its failed flights in its summary, and has then ended with no error of its own.
    has_counted_them = command == "campaign" and result.returncode == 1 and "\nThe report is " in result.stderr
    if result.returncode != 0 and not has_counted_them:
        message = ("\n" + result.stderr).split("\ngodwit: ", 1)[-1].strip()
        raise InputError(message) if result.returncode == 2 else RuntimeError(message or f"status {result.returncode}")


def _run(command: str, subject: StrPath | None, out: StrPath, **options: StrPath | float | None) -> dict[str, Any]:
    _call(command, subject, out, **options)
    summary: dict[str, Any] = json.loads(Path(out, "summary.json").read_text(encoding="utf-8"))
    return summary


def _read_run(summary: dict[str, Any], out: StrPath) -> Run:
    header, *rows = Path(out, "trajectory.csv").read_text(encoding="utf-8").splitlines()
    fields = [(name, "U8" if name == "aiding" else "f8") for name in header.split(",")]
    trajectory = np.atleast_1d(np.genfromtxt(rows, delimiter=",", dtype=fields, encoding="utf-8"))
    return Run(summary, trajectory, Path(out, "report.html"))


def replay(
    log: StrPath,
    out: StrPath,
    *,
    system: str | None = None,
    deny_gnss: str | float | None = None,
    truth: StrPath | None = None,
    images: StrPath | None = None,
    camera: StrPath | None = None,
    camera_offset: str | float | None = None,
    imu: StrPath | None = None,
    config: Settings | None = None,
    map: StrPath | None = None,
    dem: StrPath | None = None,
    fov: float | None = None,
    innovations: bool = False,
) -> Run:
    """Navigates a logged flight, as `godwit replay` does. Raises InputError for bad input."""
    inputs = {"truth": truth, "images": images, "camera": camera, "camera_offset": camera_offset, "imu": imu}
    inputs |= {"map": map, "dem": dem, "fov": fov, "innovations": innovations}
    with _as_file(config) as file:
        return _read_run(_run("replay", log, out, system=system, deny_gnss=deny_gnss, config=file, **inputs), out)


def sweep(
    log: StrPath,
    out: StrPath,
    *,
    outages: int | None = None,
    length: float | None = None,
    config: Settings | None = None,
    **flags: StrPath | float | None,
) -> Sweep:
    """Loses GNSS at many moments of a flight, as `godwit sweep` does. `flags` are its others, such as `images`."""
    with _as_file(config) as file:
        return Sweep(
            _run("sweep", log, out, outages=outages, length=length, config=file, **flags), Path(out, "report.html")
        )


def calibrate(
    log: StrPath, out: StrPath, *, config: Settings | None = None, **flags: StrPath | float | None
) -> Calibration:
    """Learns the sensors from a flight, as `godwit calibrate` does. `flags` are its others, such as `images`."""
    with _as_file(config) as file:
        _call("calibrate", log, out, config=file, **flags)
    camera = Path(out, "camera.yaml")
    return Calibration(camera if camera.exists() else None, Path(out, "config.yaml"))


def simulate(
    scenario: Settings,
    out: StrPath,
    *,
    system: str | None = None,
    seed: int = 1,
    record: StrPath | None = None,
    ground: StrPath | None = None,
    dem: StrPath | None = None,
    map: StrPath | bool = False,
    rig: str | None = None,
    faults: str | None = None,
    vision: str | None = None,
    config: Settings | None = None,
    innovations: bool = False,
) -> Run:
    """Flies one mission, as `godwit simulate` does. Raises RuntimeError if the flight fails.

    `map` is a file, or True for a degraded map of the simulator's own ground.
    """
    with _as_file(scenario) as file, _as_file(config) as config_file:
        summary = _run(
            "simulate",
            file,
            out,
            system=system,
            seed=seed,
            record=record,
            ground=ground,
            dem=dem,
            map=map,
            rig=rig,
            faults=faults,
            vision=vision,
            config=config_file,
            innovations=innovations,
        )
    return _read_run(summary, out)


def campaign(
    scenario: Settings,
    out: StrPath,
    *,
    systems: Iterable[str],
    seeds: Iterable[int] = range(1, 101),
    jobs: int | None = None,
    ground: StrPath | None = None,
    dem: StrPath | None = None,
    map: StrPath | bool = False,
    rig: str | None = None,
    faults: str | None = None,
    vision: str | None = None,
    config: Settings | None = None,
    against: StrPath | None = None,
) -> Campaign:
    """Flies many seeds, or resumes them, as `godwit campaign` does."""
    names, numbers = (
        items if isinstance(items, str) else ",".join(str(item) for item in items) for items in (systems, seeds)
    )
    with _as_file(scenario) as file, _as_file(config) as config_file:
        summary = _run(
            "campaign",
            file,
            out,
            systems=names,
            seeds=numbers,
            jobs=jobs,
            ground=ground,
            dem=dem,
            map=map,
            rig=rig,
            faults=faults,
            vision=vision,
            config=config_file,
            against=against,
        )
    return Campaign(summary, Path(out, "report.html"))
