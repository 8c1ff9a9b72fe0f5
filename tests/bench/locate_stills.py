"""Places each real photograph of `stills/swindale` on its map, from a position 30 m off, and compares with its GPS."""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from osgeo import gdal
from support.program import BIN, ROOT

DATA = ROOT.parent / "shared/data"
MAP = DATA / "maps/swindale_uk/ortho_0.5m.tif"
STILLS = DATA / "stills/swindale"
HEIGHT_M = 80
METRES_PER_DEG = np.array([111_300, 64_780])


def mapped_share(place):
    """Of the ground within 40 m north, south, east and west."""
    low, high = place - 40 / METRES_PER_DEG, place + 40 / METRES_PER_DEG
    bounds = [low[1], low[0], high[1], high[0]]
    under = gdal.Warp("", str(MAP), format="MEM", dstSRS="EPSG:4326", outputBounds=bounds, width=40, height=40)
    return np.mean(under.GetRasterBand(1).ReadAsArray() > 5)


def miss_m(file, place, bearing_rad, out):
    near = place + 30 * np.array([np.cos(bearing_rad), np.sin(bearing_rad)]) / METRES_PER_DEG
    flags = ["--near", f"{near[0]},{near[1]}", "--height", str(HEIGHT_M), "--camera", STILLS / "camera.json"]
    subprocess.run([BIN / "godwit", "locate", STILLS / file, "--map", MAP, "--out", out, *flags], capture_output=True)
    found = json.loads((out / "location.json").read_text())
    return np.hypot(*(([found["lat_deg"], found["lon_deg"]] - place) * METRES_PER_DEG)) if found["placed"] else np.nan


def main(first=0, step=1):
    results = []
    with tempfile.TemporaryDirectory() as out, (STILLS / "frames.csv").open() as table:
        for i, row in list(enumerate(csv.DictReader(table)))[first::step]:
            place = np.array([float(row["lat_deg"]), float(row["lon_deg"])])
            results.append((mapped_share(place), miss_m(row["file"], place, i, Path(out))))
            print("{}: {:4.0%} mapped, {:5.1f} m from its GPS".format(row["file"], *results[-1]), flush=True)
    shares, misses_m = np.transpose(results)
    over = misses_m[shares >= 0.5]
    print(f"{np.sum(over <= 25)} of the {len(over)} that are at least half mapped are within 25 m.")
    print(f"{np.sum(misses_m >= 0)} of all {len(misses_m)} are placed:", end=" ")
    print(f"a median of {np.nanmedian(misses_m):.1f} m and at worst {np.nanmax(misses_m):.1f} m off.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
