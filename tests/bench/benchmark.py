"""Prints the speed and memory of navigation and rendering beside their baselines. Run it on an idle machine."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
from support.program import BIN, godwit
from support.rasters import CENTRE, land, write_photo


def scenario(folder, name, seconds, **sections):
    timeline = {"start_s": 0, "gnss_loss_s": min(100, seconds / 2), "end_s": seconds}
    (folder / f"{name}.yaml").write_text(json.dumps({"base": "recovery", "time": timeline, **sections}))
    return folder / f"{name}.yaml"


def timed(*arguments):
    return json.loads(subprocess.check_output([BIN / "time_navigation", *arguments]))


def cpu_ms_each(work, items):
    start_s = time.process_time()
    for item in items:
        work(item)
    return 1e3 * (time.process_time() - start_s) / len(items)


def opencv_baselines_ms(frames):
    """Lucas-Kanade on 200 corners, renewed each tenth frame, with a RANSAC homography; and one perspective warp."""
    cv2.setNumThreads(1)
    points = None

    def track(i):
        nonlocal points
        if i % 10 == 0:
            points = cv2.goodFeaturesToTrack(frames[i], maxCorners=200, qualityLevel=0.01, minDistance=20)
        ends, status, _ = cv2.calcOpticalFlowPyrLK(frames[i], frames[i + 1], points, None, winSize=(15, 15), maxLevel=4)
        kept = status[:, 0] > 0
        fits = cv2.findHomography(points[kept], ends[kept], cv2.RANSAC, ransacReprojThreshold=2)[1]
        points = ends[kept][fits[:, 0] > 0]

    def warp(frame):
        cv2.warpPerspective(frame, view, frame.shape[::-1], flags=cv2.WARP_INVERSE_MAP | cv2.INTER_LINEAR)

    view = np.reshape([0.7, 0.1, 20, -0.1, 0.7, 150, 1e-5, 2e-5, 1], (3, 3))
    return cpu_ms_each(track, range(len(frames) - 1)), cpu_ms_each(warp, frames)


def campaign_wall_s(flight, out, jobs):
    start_s = time.monotonic()
    godwit("campaign", flight, "--out", out, "--systems", "tight", "--seeds", "1-8", "--jobs", jobs)
    return time.monotonic() - start_s


def whole_simulation_ms(flight, out):
    """Aircraft, sensors, rendering, `tight` and scoring."""
    before = os.times()
    godwit("campaign", flight, "--out", out, "--systems", "tight", "--seeds", 1, "--jobs", 1)
    after = os.times()
    cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
    return 1e3 * cpu_s / json.loads((out / "summary.json").read_text())["systems"]["tight"]["frames"]


def row(name, figure, baseline=""):
    print(f"  {name:44} {figure:>12}   {baseline}", flush=True)


def print_flight(title, flight, track_ms, warp_ms):
    print(title)
    row("rendering", f"{flight['render_ms']:.3f} ms", f"{flight['render_ms'] / warp_ms:.3f} of warp_ms")
    for system in ("vins", "tight"):
        own = flight[system]
        row(system, f"{own['mean_ms']:.3f} ms", f"{own['mean_ms'] / track_ms:.3f} of track_ms")
        row("  filter, on ten samples of each sensor", f"{own['sensors_ms']:.3f} ms")
        row("  pyramid", f"{flight['pyramid_ms']:.3f} ms")
        row("  tracking", f"{own['median_ms'] - own['sensors_ms'] - flight['pyramid_ms']:.3f} ms")
        row("  keyframes, shared over all frames", f"{own['mean_ms'] - own['median_ms']:.3f} ms")
        slowest = f"{own['slowest_ms'] / own['mean_ms']:.1f} times the mean"
        row("  the slowest frame in a thousand", f"{own['slowest_ms']:.3f} ms", slowest)
        row("  memory", f"{own['heap_mb']:.1f} MB", f"{own['allocations']} allocations after the first minute")


def print_ground_fixes(folder):
    print("Fixes from the ground, beside tight with neither a trail nor a map")
    back = {"turns": 1, "first_turn_s": 110, "returns_to_start": True}
    flights = {
        "out and back at 120 m, on the ordinary rig": {"base": "field", "mission": back},
        "out and back at 1000 m": {"mission": back | {"height_m": 1000, "changes_speed_and_altitude": False}},
        "a 10 m map at 120 m, on the ordinary rig": {"base": "field", "map": {"of_ground": True, "pixel_m": 10}},
        "a map at 1000 m": {"mission": {"height_m": 1000}, "map": {"of_ground": True}},
    }
    for title, sections in flights.items():
        flight = timed(scenario(folder, "fixes", 240, **sections))
        own = flight["tight"]
        row(title, f"{own['mean_ms']:.3f} ms", f"{own['mean_ms'] / flight['plain']['mean_ms']:.2f} of that without")
        row("  the slowest frame of all", f"{own['longest_ms']:.1f} ms", f"{own['trail_fixes']} fixes from the trail")
        row("  trail", f"{own['trail_mb']:.1f} MB", f"{own['trail_mb'] / flight['km']:.2f} MB for each km flown")
    wide = np.block([[land(1 + i + 4 * j) for i in range(4)] for j in range(4)])[:5000, :5000]
    (folder / "middle.csv").write_text("lat_deg,lon_deg\n{},{}\n".format(*CENTRE))
    flags = "--route", folder / "middle.csv", "--width", 15000, "--out", folder / "wide.map"
    godwit("map", write_photo(folder / "wide.tif", wide), *flags)
    for height_m in (400, 200):
        cold = json.loads(subprocess.check_output([BIN / "try_matching", folder / "wide.map", str(height_m)]))
        assert 0 <= cold["miss_m"] < 5, "the search did not find its place"
        slowest = f"in steps of at most {cold['slowest_step_ms']:.1f} ms"
        row(f"a cold search of {cold['km2']:.0f} km2 from {height_m} m", f"{cold['cpu_s']:.2f} s", slowest)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        godwit("simulate", scenario(folder, "frames", 30), "--record", folder / "log", "--out", folder / "out")
        paths = sorted((folder / "log/mav0/cam0/data").iterdir(), key=lambda path: int(path.stem))
        track_ms, warp_ms = opencv_baselines_ms([cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in paths])
        print("CPU time on one thread, for a frame of 1024 by 768")
        row("track_ms: OpenCV's tracking", f"{track_ms:.3f} ms")
        row("warp_ms: OpenCV's warp", f"{warp_ms:.3f} ms")

        short, long = (timed(scenario(folder, "high", seconds)) for seconds in (300, 3000))
        print_flight("300 s at 2570 m", short, track_ms, warp_ms)
        print_flight("3000 s at 2570 m", long, track_ms, warp_ms)
        for height_m in (150, 1600):
            field = scenario(folder, "field", 400, base="field", mission={"height_m": height_m})
            print_flight(f"400 s at {height_m} m, on the ordinary rig", timed(field), track_ms, warp_ms)
        low = {"mission": {"height_m": 1000}}
        plain = timed(scenario(folder, "low", 300, **low))
        print_flight("300 s at 1000 m", plain, track_ms, warp_ms)
        print_ground_fixes(folder)

        print("Others")
        whole_ms = whole_simulation_ms(scenario(folder, "whole", 650), folder / "whole")
        row("a whole simulation, for each frame", f"{whole_ms:.2f} ms", f"{whole_ms / warp_ms:.3f} of warp_ms")
        step = timed()
        assert step["gap"] < 1e-3, "the dense filter no longer does the same work"
        dense = f"{step['dense_us'] / step['sparse_us']:.1f} times faster than dense, at {step['dense_us']:.1f} us"
        row("a step of the 27-state filter", f"{step['sparse_us']:.1f} us", dense)
        flight = scenario(folder, "campaign", 150)
        # A host's speed drifts, so one core and two take turns.
        rounds_s = [[campaign_wall_s(flight, folder / f"{i}-{jobs}", jobs) for jobs in (1, 2)] for i in range(3)]
        one_s, two_s = np.mean(rounds_s, axis=0)
        row("eight flights on two cores", f"{two_s:.1f} s", f"{one_s / two_s:.2f} times the speed on one")
        row("  in each of three rounds", "", ", ".join(f"{one / two:.2f}" for one, two in rounds_s))


if __name__ == "__main__":
    main()
