"""The trail, a map and cold starts, on flights from `make-rig-recording` over real orthophotos.

Give a folder to keep the recordings in, about 20 GB; then any of "home", "mapped", "cold", "circuit" and "real" to get
only those, and any seeds to take in place of 1 to 6.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from osgeo import gdal
from support.program import ROOT, Replay, metres_apart

gdal.UseExceptions()
FOLDER = Path(sys.argv[1])
SEEDS = [int(word) for word in sys.argv[2:] if word.isdigit()] or range(1, 7)
DATA = ROOT.parent / "shared/data"
PHOTOS = (DATA / "maps/chateaugiron_fr/ortho_0.85m.tif", DATA / "maps/pardubice_cz/ortho_0.5m.tif")
START_S = 1780315200
ROUTES = {
    "home": "--route home --seconds 600 --outage 200 --blind 260 360",
    "circ": "--route circuit --seconds 1300 --outage 100",
    "calm": "--route circuit --seconds 1300 --outage 100 --wind 0 --wind-change 0 --fps 5",
}


def recording(route, seed):
    folder = FOLDER / f"{route}{seed}"
    if not Path(f"{folder}.truth.csv").exists():
        flags = f"--true-size --height 400 --seed {seed} {ROUTES[route]}".split()
        subprocess.run([ROOT.parent / "shared/tools/make-rig-recording", PHOTOS[seed % 2], folder, *flags], check=True)
    return folder


def dark_map(seed):
    """At 3 m, and with little contrast in the shade."""
    photo, file = gdal.Open(str(PHOTOS[seed % 2])), FOLDER / f"dark{seed % 2}.tif"
    size = {"width": round(photo.RasterXSize * (0.5 if seed % 2 else 0.85) / 3), "height": 0}
    gdal.Translate(str(file), photo, resampleAlg="average", scaleParams=[[0, 255, 0, 150]], exponents=[1.4], **size)
    return file


def part_of(log, from_s, to_s):
    """The same flight, switched on in the air."""
    folder = FOLDER / "part"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(log, folder, ignore=shutil.ignore_patterns("data"))
    (folder / "mav0/cam0/data").symlink_to((log / "mav0/cam0/data").resolve())
    for table in folder.glob("mav0/*/data.csv"):
        header, *lines = table.read_text().splitlines(keepends=True)
        kept = [line for line in lines if from_s <= int(line.partition(",")[0]) / 1e9 - START_S < to_s]
        table.write_text(header + "".join(kept))
        if not kept:
            shutil.rmtree(table.parent)
    shutil.copy(f"{log}.truth.csv", f"{folder}.truth.csv")
    return folder


class Flight:
    def __init__(self, log, *flags, trail=True):
        (FOLDER / "no_trail.yaml").write_text("trail_mb: 0\n")
        out = FOLDER / f"out-{'-'.join(sys.argv[2:])}"
        run = Replay(log, out, *flags, *([] if trail else ["--config", FOLDER / "no_trail.yaml"]))
        truth = np.genfromtxt(f"{log}.truth.csv", delimiter=",", names=True)
        true = {key: np.interp(run.rows["t_s"], truth["t_s"], truth[key]) for key in ("lat_deg", "lon_deg")}
        self.t_s, self.error_m = run.rows["t_s"] - START_S, metres_apart(run.rows, true)
        self.radius_m, self.cpu_s = run.rows["radius95_m"], run.summary["navigation_cpu_s"]

    def at(self, t_s):
        return self.error_m[min(np.searchsorted(self.t_s, t_s), self.t_s.size - 1)]

    def over(self, from_s, to_s=np.inf):
        span = (self.t_s >= from_s) & (self.t_s < to_s)
        error_m, radius_m = self.error_m[span], self.radius_m[span]
        return (
            f"ends {error_m[-1]:.1f} m off with a radius of {radius_m[-1]:.0f}; mean {error_m.mean():.1f}, "
            f"worst {error_m.max():.1f}; inside {np.mean(error_m < radius_m):.0%}, "
            f"by {np.max(error_m / radius_m):.1f} radii at worst; {self.cpu_s:.1f} s of navigation"
        )


def home():
    for seed in SEEDS:
        for trail in (True, False):
            print(f"home {seed}, trail {trail}:", Flight(recording("home", seed), trail=trail).over(200), flush=True)


def mapped():
    for seed in SEEDS:
        flight = Flight(part_of(recording("home", seed), 0, 430), "--map", dark_map(seed))
        print(f"mapped {seed}: {flight.at(390):.1f} m at 30 s from the cloud;", flight.over(200), flush=True)


def cold():
    for seed in SEEDS:
        for from_s, map_seed in ((0, seed), (500, seed), (0, seed + 1)):
            log = part_of(recording("home", seed), from_s, from_s + 61)
            flight = Flight(log, "--map", dark_map(map_seed), "--deny-gnss", "+0")
            found = flight.t_s[flight.radius_m < 1000] - from_s
            verdict = f"placed after {found[0]:.0f} s; {flight.over(from_s + found[0])}" if found.size else "not placed"
            print(
                f"cold {seed} from {from_s} s, on {'its own' if map_seed == seed else 'another'} map:",
                verdict,
                flush=True,
            )


def circuit():
    for route, seed in [*(("circ", seed) for seed in SEEDS), ("calm", SEEDS[0])]:
        for trail in (True, False):
            flight = Flight(recording(route, seed), trail=trail)
            laps = " ".join(f"{flight.error_m[abs(flight.t_s - t_s) < 71].mean():.0f}" for t_s in range(171, 1300, 143))
            print(f"{route} {seed}, trail {trail}: {flight.over(100)}; by laps {laps}", flush=True)


def real():
    for name, from_s in (("village_photos", 110), ("clif_orbit", 60)):
        for trail in (True, False):
            flight = Flight(DATA / "flights" / name, "--deny-gnss", START_S + from_s, trail=trail)
            print(f"{name}, trail {trail}:", flight.over(from_s), flush=True)


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    parts = [home, mapped, cold, circuit, real]
    for part in [part for part in parts if part.__name__ in sys.argv[2:]] or parts:
        part()
