"""Replays flights from `make-recording` over real orthophotos, and scores them with the outside tool.

Give a folder to keep the recordings in, about 12 GB, and then any of "plain", "faults" and "maps" to get only those.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from osgeo import gdal
from scipy.spatial.transform import Rotation
from support.program import ROOT, Replay
from support.scoring import score

gdal.UseExceptions()
FOLDER = Path(sys.argv[1])
MAPS = ROOT.parent / "shared/data/maps"
PARDUBICE, CHATEAUGIRON = MAPS / "pardubice_cz/ortho_0.5m.tif", MAPS / "chateaugiron_fr/ortho_0.85m.tif"
START_NS, OUTAGE_T_S = 1780315200 * 10**9, 1780315300
SEEDS = (1, 2, 3)
SILENCE_S = (300, 305)
ROUTES = {
    "straight1000": (PARDUBICE, "--route straight --seconds 700 --height 1000"),
    "straight2500": (CHATEAUGIRON, "--route straight --seconds 700 --height 2500"),
    "turns": (CHATEAUGIRON, "--route turns"),
    "circuit": (PARDUBICE, "--route circuit --seconds 500 --wind 2 --blind 150 330"),
    "karoo": (MAPS / "karoo_za/aerial_5m.tif", "--route circuit --height 3000 --radius 1000 --fps 2"),
}
FAULTS = ("--mount-error 2 --camera-lag 0.06", "--blind 200 320", "silent", "--false-gnss 0.5", "--false-gnss 5")


def recording(route, seed, name=None, more=""):
    photo, flags = ROUTES[route]
    folder = FOLDER / (name or f"{route}-{seed}")
    if not Path(f"{folder}.truth.csv").exists():
        command = [ROOT.parent / "shared/tools/make-recording", photo, folder, *f"{flags} --seed {seed} {more}".split()]
        subprocess.run(command, check=True, capture_output=True)
    return folder


def frame_rows(folder):
    rows = [line.split(",") for line in (folder / "mav0/cam0/data.csv").read_text().splitlines()[1:]]
    return [(int(ns), folder / "mav0/cam0/data" / name) for ns, name in rows]


def silence(folder, from_s, to_s):
    """As when the link to the autopilot breaks."""
    for table in folder.glob("mav0/*/data.csv"):
        header, *rows = table.read_text().splitlines(keepends=True)
        kept = [row for row in rows if not from_s <= (int(row.split(",")[0]) - START_NS) / 1e9 < to_s]
        table.write_text("".join([header, *kept]))


def faulty_copy(route, seed, fault):
    """With the frames of the plain flight, which take minutes to render."""
    plain, folder = recording(route, seed), FOLDER / "faulty"
    shutil.rmtree(folder, ignore_errors=True)
    Path(f"{folder}.truth.csv").unlink(missing_ok=True)
    recording(route, seed, folder.name, "--fps 0.001 " + (fault if "gnss" in fault else ""))
    rows, calibration = frame_rows(plain), (plain / "mav0/cam0/sensor.yaml").read_text()
    if "mount" in fault:
        stated = calibration.split("data: ")[1].splitlines()[0]
        pose, axis = np.reshape(json.loads(stated), (4, 4)), np.random.default_rng(seed).normal(size=3)
        pose[:3, :3] @= Rotation.from_rotvec(np.radians(2) * axis / np.linalg.norm(axis)).as_matrix()
        calibration = calibration.replace(stated, str(pose.ravel().tolist()))
        rows = [(ns + 60_000_000, file) for ns, file in rows]
    if "blind" in fault:
        cloud = iter(frame_rows(recording(route, seed, "cloud", "--seconds 122 --blind 0 122")))
        rows = [(ns, next(cloud)[1] if 200 <= (ns - START_NS) / 1e9 < 320 else file) for ns, file in rows]
    if "silent" in fault:
        silence(folder, *SILENCE_S)
    for ns, file in rows:
        (folder / f"mav0/cam0/data/plain{ns}.jpg").symlink_to(file.resolve())
    index = "".join(f"{ns},plain{ns}.jpg\n" for ns, _ in rows)
    (folder / "mav0/cam0/data.csv").write_text("#timestamp [ns],filename\n" + index)
    (folder / "mav0/cam0/sensor.yaml").write_text(calibration)
    return folder


def fly(title, log, system, *flags, from_t_s=OUTAGE_T_S):
    run = Replay(log, FOLDER / "out", "--system", system, *flags)
    marks = score(run, f"{log}.truth.csv", from_t_s)
    last_fix_s = max(float(line.split(",")[0]) for line in run.lines if line.endswith(",gnss")) - OUTAGE_T_S
    fixes = run.summary["health"].get("map", {"used": 0, "received": 0})
    print(
        f"{title}, {log.name}, {system}: {json.dumps(marks)}; on GNSS until {last_fix_s:.1f} s into the outage;",
        f"{fixes['used']} of {fixes['received']} map fixes used; {run.summary['warnings']}",
        flush=True,
    )
    return marks


def summarise(title, runs):
    print(f"==> {title}:", ", ".join(f"mean {key} {np.mean([run[key] for run in runs]):.3f}" for key in runs[0]))


def plain():
    for route in ("straight1000", "straight2500", "turns"):
        for system in ("ins", "vins", "tight"):
            summarise(f"{route}, {system}", [fly("plain", recording(route, seed), system) for seed in SEEDS])


def faults():
    for fault in FAULTS:
        # A silence has no estimate to score, and a new start takes half a second.
        from_t_s = START_NS / 1e9 + SILENCE_S[1] + 0.6 if fault == "silent" else OUTAGE_T_S
        for route in ("straight1000", "straight2500"):
            runs = [
                fly(f"{fault}, {route}-{seed}", faulty_copy(route, seed, fault), "tight", from_t_s=from_t_s)
                for seed in SEEDS
            ]
            summarise(f"{fault}, {route}", runs)


def coarse_map(name, change):
    """Pardubice at 3 m, with its greys changed."""
    coarse = gdal.Warp("", str(PARDUBICE), format="MEM", xRes=3, yRes=3, resampleAlg="average")
    for band in map(coarse.GetRasterBand, range(1, coarse.RasterCount + 1)):
        band.WriteArray(np.clip(change(band.ReadAsArray()), 1, 255))
    gdal.Translate(str(FOLDER / name), coarse)
    return FOLDER / name


def maps():
    def elsewhere(grey):
        other = gdal.Warp("", str(CHATEAUGIRON), format="MEM", width=grey.shape[1], height=grey.shape[0])
        return other.GetRasterBand(1).ReadAsArray()

    def crop_rows(grey):
        return 128 + 50 * np.sin(np.tensordot([0.3, 0.4], np.indices(grey.shape), 1))

    circuit, karoo = recording("circuit", 1), recording("karoo", 1)
    fly("no map", circuit, "tight")
    changes = {"altered": lambda grey: 255 * (grey / 255) ** 0.5, "elsewhere": elsewhere, "rows": crop_rows}
    for name, change in changes.items():
        fly(f"map {name}", circuit, "tight", "--map", coarse_map(f"{name}.tif", change))
    fly("no map", karoo, "tight")
    fly("Sentinel-2", karoo, "tight", "--map", MAPS / "karoo_za/sentinel2_10m.tif")


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    parts = [plain, faults, maps]
    for part in [part for part in parts if part.__name__ in sys.argv[2:]] or parts:
        part()
