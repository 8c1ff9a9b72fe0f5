"""The MAVLink figures of docs/results.md. Name "accuracy", "latency" or "memory" to get only those."""

import itertools
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from jobs.live.mock_autopilot import ARDUPILOT, Bench, Habits, bad_link, sensor_messages
from jobs.live.tracks import (
    between,
    errors_m,
    read_track,
    rms,
    sent_track,
    share_within_two_sigmas,
)
from support.program import ROOT, Replay
from support.recordings import MadeUpFlight, read_tables, write_frames

START_NS = 1780315200 * 10**9
OUTAGE_T_S = 1780315300


def outside_flights(folder):
    """Folders named on the command line, or else three new ones."""
    given = [Path(word) for word in sys.argv[1:] if "/" in word]
    yield from given
    for seed in () if given else (1, 2, 3):
        flight, shared = folder / f"flight{seed}", ROOT.parent / "shared"
        if not flight.exists():
            flags = f"--route straight --seconds 700 --height 1000 --seed {seed}".split()
            photo = shared / "data/maps/chateaugiron_fr/ortho_0.85m.tif"
            subprocess.run([shared / "tools/make-recording", photo, flight, *flags], check=True, capture_output=True)
        yield flight


def describe(track, truth, radius_m):
    outage = track["t_s"] > OUTAGE_T_S
    errors, radius_m = errors_m(track[outage], truth), radius_m[outage]
    return (
        f"RMS {rms(errors):.1f} m, final {errors[-1]:.1f} m within {radius_m[-1]:.0f} m at "
        f"{track['t_s'][-1] - OUTAGE_T_S:.0f} s, inside the radius {100 * np.mean(errors < radius_m):.0f} %"
    )


def accuracy(folder):
    for flight in outside_flights(folder):
        truth, replayed = read_track(f"{flight}.truth.csv"), Replay(flight, folder / "out").rows
        print(flight.name, "replay:", describe(replayed, truth, replayed["radius95_m"]))
        tables = read_tables(flight)
        bad_links = {f"bad link {seed}": bad_link(START_NS + 300 * 10**9, seed) for seed in range(1, 6)}
        for name, spoil in ({"clean link": None} | bad_links).items():
            with Bench("--images", flight / "mav0/cam0", "--send", "odometry", "--max-radius", 10_000) as bench:
                bench.fly(tables, Habits(ARDUPILOT), START_NS - 40 * 10**9, spoil)
            sent = sent_track(bench)
            print(flight.name, f"{name}:", describe(sent, truth, 2.448 * sent["sigma_m"]))
            shares = share_within_two_sigmas(bench, truth).items()
            print(
                "   ",
                "; ".join(f"{what} RMS {size:.3f}, {100 * share:.0f} % in 2 sigmas" for what, (share, size) in shares),
            )


def latency(folder):
    """In real time, recording as it goes. The round trip includes pymavlink's own work."""
    flight = next(outside_flights(folder))
    sent_at, round_trips_s = {}, []
    with Bench("--images", flight / "mav0/cam0", "--send", "odometry", "--record", folder / "recorded") as bench:
        tables = between(read_tables(flight), 40, 160)
        bench.origin, start = tables["gnss0"].values[0, :3].tolist(), time.monotonic() - 40
        for ns, messages in sensor_messages(tables, Habits(ARDUPILOT), START_NS):
            packets = [bench.pack(message) for message in messages]
            while (wait_s := start + (ns - START_NS) / 1e9 - time.monotonic()) > 0:
                heard = [message for message in bench.listen(wait_s) if message.get_type() == "ODOMETRY"]
                round_trips_s += [time.monotonic() - sent_at[message.time_usec] for message in heard]
            sent_at[(ns - START_NS) // 1000] = time.monotonic()
            for packet in packets:
                bench.wire.write(packet)
        summary = bench.stop()
    print("From an IMU message's arrival to its estimate, in ms:", summary["latency_ms"])
    print("To ODOMETRY back at the autopilot, median and 99 %:", np.percentile(round_trips_s, [50, 99]).round(4) * 1e3)
    print(summary["received"], summary["frames_left_out"], "not recorded:", summary["not_recorded"])


def memory(folder):
    """An hour as fast as it goes, recording, with GNSS for the first ten minutes."""
    flight = MadeUpFlight(3600)
    tables = flight.tables()
    tables["gnss0"] = between(tables, 0, 600)["gnss0"]
    cam0 = write_frames(folder / "cam0", list(itertools.islice(flight.frames(), 0, None, 2)))
    with Bench("--images", cam0, "--send", "gps-input", "--max-radius", 10_000, "--record", folder / "hour") as bench:
        for minute in range(0, 60, 10):
            bench.fly(between(tables, 60 * minute, 60 * minute + 600))
            bench.heard.clear()
            time.sleep(5)  # for the recorder, which is not made for this speed
            status = Path(f"/proc/{bench.process.pid}/status").read_text()
            print(f"After {minute + 10} minutes:", int(re.search(r"VmRSS:\s*(\d+)", status)[1]) / 1000, "MB")
        print(bench.stop()["received"])
    shutil.rmtree(folder / "hour")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        parts = [accuracy, latency, memory]
        for part in [part for part in parts if part.__name__ in sys.argv] or parts:
            part(Path(work))
