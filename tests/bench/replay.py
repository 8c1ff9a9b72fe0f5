"""Times a replay against its decoding and navigation, a sweep against a replay, and a long log against a short one.

Run it on an idle machine. It takes a folder in which to keep its flights, which are slow to make.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from support.program import BIN, ROOT
from support.recordings import MadeUpFlight, write_frames, write_tables

SHARED = ROOT.parent / "shared"


@dataclass
class Cost:
    cpu_s: float
    wall_s: float
    memory_mb: float
    navigation_s: float


def cost_of(command, log, out, *flags):
    """The cheapest of a few runs. The CPU time includes that of any processes that it starts."""
    costs = []
    for _ in range(2):
        start_s = time.monotonic()
        timed = ["/usr/bin/time", "-f", "%U %S %M", BIN / "godwit", command, log, "--out", out, *flags]
        user_s, system_s, memory_kb = map(
            float, subprocess.run(timed, capture_output=True, check=True).stderr.split()[-3:]
        )
        navigation_s = json.loads((out / "summary.json").read_text()).get("navigation_cpu_s", 0)
        costs.append(Cost(user_s + system_s, time.monotonic() - start_s, memory_kb / 1024, navigation_s))
    return min(costs, key=lambda cost: cost.cpu_s)


def decoding_s(images):
    return min(float(subprocess.check_output([BIN / "time_decoding", images])) for _ in range(2))


def print_flight(title, log, images, out, *flags):
    decode_s, replay = decoding_s(images), cost_of("replay", log, out, "--deny-gnss", "+100", *flags)
    print(f"{title}: decoding {decode_s:.2f} s, navigation {replay.navigation_s:.2f} s, replay {replay.cpu_s:.2f} s")
    print(
        f"  replay over decoding and navigation  {replay.cpu_s / (decode_s + replay.navigation_s):5.2f}   at most 1.1"
    )
    cores = len(os.sched_getaffinity(0))
    print(f"  wall time over CPU time, {cores} cores     {replay.wall_s / replay.cpu_s:5.2f}   at most 0.6 on two")
    sweep = cost_of("sweep", log, out, *flags)
    print(f"  a sweep of 20 outages, in replays    {sweep.cpu_s / replay.cpu_s:5.2f}   at most 5", flush=True)


def print_real_imagery(folder):
    log, video = folder / "flight", folder / "flight.mp4"
    camera = log / "mav0/cam0"
    if not video.exists():
        photo = SHARED / "data/maps/chateaugiron_fr/ortho_0.85m.tif"
        subprocess.run([SHARED / "tools/make-recording", photo, log, "--seconds", "400", "--outage", "399"], check=True)
        frames = ["-framerate", "10", "-pattern_type", "glob", "-i", camera / "data/*.jpg"]
        subprocess.run(
            ["ffmpeg", "-v", "error", *frames, "-preset", "veryfast", "-pix_fmt", "yuv420p", video], check=True
        )
    print_flight("JPEG folder", log, camera, folder / "out")
    print_flight("H.264", log, video, folder / "out", "--images", video)


def print_growth(folder):
    costs = []
    for seconds in (360, 3600):
        if not (log := folder / f"made_up_{seconds}_s").exists():
            flight = MadeUpFlight(seconds)
            write_frames(write_tables(log, flight.tables()) / "mav0/cam0", list(flight.frames(step=40)))
        costs.append(cost_of("replay", log, folder / "out", "--deny-gnss", "+100"))
    short, long = costs
    print(f"An hour against six minutes: {long.cpu_s / short.cpu_s:.1f} times as long, at most 11")
    report_mb = (folder / "out/report.html").stat().st_size / 1e6
    print(
        f"  {long.memory_mb:.0f} MB of memory against {short.memory_mb:.0f}; a report of {report_mb:.1f} MB, at most 10"
    )


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else scratch)
        print_real_imagery(folder) if SHARED.exists() else print("Real imagery is skipped: it needs ../shared")
        print_growth(folder)


if __name__ == "__main__":
    main()
