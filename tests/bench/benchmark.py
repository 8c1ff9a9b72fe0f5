"""Prints the speed and memory of navigation and rendering beside their baselines. Run it on an idle machine."""

import json
import subprocess
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
from support.program import BIN, godwit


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
        mapped = timed(scenario(folder, "mapped", 300, map={"of_ground": True}, **low))
        # vins uses no map, and so shows how the machine's speed changed between the two flights.
        ratios = [flight["tight"]["mean_ms"] / flight["vins"]["mean_ms"] for flight in (mapped, plain)]
        row("tight with a map", f"{mapped['tight']['mean_ms']:.3f} ms", f"{ratios[0] / ratios[1]:.2f} of that without")
        row("  the slowest frame in a thousand", f"{mapped['tight']['slowest_ms']:.3f} ms")

        print("Others")
        step = timed()
        assert step["gap"] < 1e-3, "the dense filter no longer does the same work"
        dense = f"{step['dense_us'] / step['sparse_us']:.1f} times faster than dense, at {step['dense_us']:.1f} us"
        row("a step of the 27-state filter", f"{step['sparse_us']:.1f} us", dense)
        flight = scenario(folder, "campaign", 150)
        # A host's speed drifts, so one core and two take turns.
        rounds_s = [[campaign_wall_s(flight, folder / f"{i}-{jobs}", jobs) for jobs in (1, 2)] for i in range(5)]
        one_s, two_s = np.mean(rounds_s, axis=0)
        row("eight flights on two cores", f"{two_s:.1f} s", f"{one_s / two_s:.2f} times the speed on one")
        row("  in each of five rounds", "", ", ".join(f"{one / two:.2f}" for one, two in rounds_s))


if __name__ == "__main__":
    main()
