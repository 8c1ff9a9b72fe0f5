"""Replays flights from `make-world-recording` as a video with its calibration, and as a turned one with none.

Give a folder to keep them in, and a first seed to take in place of 1.
"""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cv2
import numpy as np
from support.program import BIN, ROOT, Replay
from support.recordings import write_video

SHARED = ROOT.parent / "shared"
PHOTOS = SHARED / "data/maps/pardubice_cz/ortho_0.5m.tif", SHARED / "data/maps/chateaugiron_fr/ortho_0.85m.tif"
WIDTH_PX, RATE_HZ, OUTAGE = 512, 5, ("--deny-gnss", "+90")
CAMERAS = [(look, fov_deg) for look in ("down", "oblique", "forward") for fov_deg in (30, 75, 150)]


def recording(log, look, fov_deg, seed):
    if not Path(f"{log}.truth.csv").exists():
        conditions = [look] * (look != "down") + ["fisheye"] * (fov_deg == 150)
        lens = "" if fov_deg == 150 else f"--focal {WIDTH_PX / 2 / np.tan(np.radians(fov_deg / 2))}"
        flags = f"--size {WIDTH_PX} 384 --fps {RATE_HZ} --samples 1 --height 300 --seed {seed} {lens} --conditions"
        tool = SHARED / "tools/make-world-recording"
        subprocess.run([tool, PHOTOS[seed % 2], log, *flags.split(), *conditions], check=True, capture_output=True)
    return log


def as_video(log, quarter_turns):
    """A lost frame is filled with the one before, as a camera's own recorder does."""
    bare = Path(f"{log}-bare")
    shutil.rmtree(bare, ignore_errors=True)
    shutil.copytree(log, bare, ignore=shutil.ignore_patterns("cam0"))
    stamps, names = np.loadtxt(log / "mav0/cam0/data.csv", str, delimiter=",", unpack=True)
    slots = np.round((stamps.astype(np.int64) - int(stamps[0])) / 1e9 * RATE_HZ)
    shown = names[np.searchsorted(slots, np.arange(slots[-1] + 1), "right") - 1]
    images = (cv2.imread(str(log / "mav0/cam0/data" / name), cv2.IMREAD_GRAYSCALE) for name in shown)
    turned = (np.ascontiguousarray(np.rot90(image, quarter_turns)) for image in images)
    return bare, "--images", write_video(bare / "video.avi", turned, RATE_HZ, "MJPG")


def cpu_s(*arguments):
    said = subprocess.run(["/usr/bin/time", "-f", "%U %S", BIN / "godwit", *arguments], capture_output=True).stderr
    return sum(map(float, said.split()[-2:]))


def compare(number, folder, first_seed):
    (look, fov_deg), seed = CAMERAS[number], first_seed + number
    log = recording(folder / f"{look}{fov_deg}-{seed}", look, fov_deg, seed)
    flags = *OUTAGE, "--truth", f"{log}.truth.csv"
    bare, *video = as_video(log, 0)
    given = Replay(bare, bare / "out", *video, "--camera", log / "mav0/cam0/sensor.yaml", *flags).summary["outage"]
    as_video(log, number)
    share = cpu_s("inspect", bare, *video) / cpu_s("replay", bare, "--out", bare / "out", *video, *flags)
    try:
        found = Replay(bare, bare / "out", *video, *flags).summary["outage"]
    except AssertionError as refusal:
        print(log.name, refusal, flush=True)
        return None
    cells = (f"{run['horizontal_percent']:.2f} % ({run['inside_radius95']:.0%})" for run in (given, found))
    print(
        f"{log.name}, turned {number % 4}: given {next(cells)}, found {next(cells)}; {share:.2f} of a replay",
        flush=True,
    )
    return (
        given["horizontal_percent"],
        found["horizontal_percent"],
        given["inside_radius95"],
        found["inside_radius95"],
        share,
    )


if __name__ == "__main__":
    folder, first_seed = Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1
    folder.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = list(filter(None, pool.map(lambda number: compare(number, folder, first_seed), range(len(CAMERAS)))))
    print(f"{len(CAMERAS) - len(rows)} refused. Means of the others:", end=" ")
    print("given {:.2f} %, found {:.2f} %; inside {:.0%} and {:.0%}; {:.2f} of a replay".format(*np.mean(rows, 0)))
