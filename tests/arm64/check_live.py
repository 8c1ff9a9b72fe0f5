"""Flies the arm64 package, with only what it depends on, through an outage under qemu."""

import tempfile
from pathlib import Path

from jobs.live.mock_autopilot import Bench
from jobs.live.tracks import errors_m, read_track, sent_track, without_gnss
from support.program import ROOT
from support.recordings import MadeUpFlight, write_frames

INSTALLED = ROOT / "build-arm64/installed"


def main():
    flight, program = MadeUpFlight(40), ("qemu-aarch64", "-L", INSTALLED, INSTALLED / "usr/bin/godwit")
    with tempfile.TemporaryDirectory() as folder:
        cam0 = write_frames(Path(folder, "cam0"), list(flight.frames()))
        with Bench("--images", cam0, "--send", "gps-input", program=program) as bench:
            bench.fly(without_gnss(flight.tables(), 25))
            frames = bench.stop()["received"]["camera"]
        track = sent_track(bench)
        error_m = errors_m(track, read_track(flight.write_truth(Path(folder, "truth.csv"))))[-1]
    print(f"arm64: {frames} frames, and {error_m:.1f} m off after {track['t_s'][-1] - 125:.0f} s without GNSS")
    assert frames > 200 and error_m < 5 and "Aiding: vision" in bench.said


if __name__ == "__main__":
    main()
