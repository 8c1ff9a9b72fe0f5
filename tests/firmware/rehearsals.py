"""Flies each rehearsal once, and keeps it in build/rehearsals. Run by itself, it prints what is there."""

import fcntl
import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from support.program import BIN, ROOT

KEPT = ROOT / "build/rehearsals"
SHIPPED = ROOT / "packaging/autopilots"


@dataclass(frozen=True)
class Firmware:
    kind: str
    place: int  # in its variable; the first is taken for the newest, and flies more seeds
    program: str

    def __str__(self):
        return f"{self.kind}{self.place}"

    def parameters(self, message):
        return next(SHIPPED.glob(f"{self.kind}-{message}.*"))


FIRMWARES = [
    Firmware(kind, place, program)
    for kind in ("arduplane", "px4")
    for place, program in enumerate(filter(None, os.environ.get(f"GODWIT_{kind.upper()}", "").split(os.pathsep)), 1)
]


class Rehearsal:
    def __init__(self, folder):
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text())
        self.attack = self.summary.get("attack")
        self.messages = (folder / "messages.txt").read_text()
        self.track = np.genfromtxt(folder / "track.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
        self.version = tuple(map(int, re.findall(r"\d+", self.summary["firmware"].split()[-1])))

    @property
    def miss_m(self):
        """From home to the loiter's centre, or to where a flight ended that reached none."""
        loiter_m = self.summary["loiter_from_home_m"]
        return self.summary["end_from_home_m"] if loiter_m is None else loiter_m

    def shown(self, text):
        """The times at which the ground station showed it."""
        return [float(line.split()[0]) for line in self.messages.splitlines() if " station " in line and text in line]

    @property
    def apart_while_sent_m(self):
        """The 95th percentile and the most between the autopilot and Godwit, which sends nothing past 250 m."""
        rows = self.track[(self.track["attacked"] == 1) & (self.track["t_s"] > self.attack["from_s"] + 15)]
        rows = rows[rows["radius95_m"] < 250]
        apart_m = np.hypot(*(rows[f"godwit_{axis}_m"] - rows[f"autopilot_{axis}_m"] for axis in ("north", "east")))
        return np.nanpercentile(apart_m, [95, 100])


def rehearse(firmware, name, *flags):
    folder = KEPT / f"{firmware}-{name}"
    KEPT.mkdir(exist_ok=True)
    with open(f"{folder}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "summary.json").exists():
            shutil.rmtree(folder, ignore_errors=True)
            command = [BIN / "godwit", "rehearse", firmware.program, "--out", folder, *map(str, flags)]
            said = subprocess.run(command, capture_output=True, text=True).stderr
            assert (folder / "summary.json").exists(), said
    return Rehearsal(folder)


def row(path: Path):
    flight = Rehearsal(path.parent)

    def figure(name, *keys):
        found = (flight.attack or {}).get(name) or {}
        return " / ".join(f"{found[key]:.0f}" for key in keys if key in found) or "-"

    errors = (figure(name, "final_m", "radius95_m", "inside_percent") for name in ("godwit_error", "autopilot_error"))
    cells = path.parent.name, flight.summary["firmware"], f"{flight.miss_m:.0f}", *errors
    is_with_godwit = flight.attack and flight.attack["autopilot_from_godwit"]
    apart = "{:.0f} / {:.0f}".format(*flight.apart_while_sent_m) if is_with_godwit else "-"
    cells += apart, f"{flight.summary['radio']['forwarded_bytes_per_s']:.0f}"
    return " | ".join([*cells, flight.summary["failure"]])


if __name__ == "__main__":
    if paths := sorted(KEPT.glob("*/summary.json")):
        print("flight | firmware | miss | Godwit error / radius / inside % | autopilot | apart p95 / max | radio B/s")
        print("\n".join(map(row, paths)))
