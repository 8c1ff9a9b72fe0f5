"""Records a simulated outage, replays it in four ways, and prints their errors. Give the program and a new folder."""

import json
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def run(*arguments: str | Path) -> None:
    done = subprocess.run([sys.argv[1], *arguments], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)


def main() -> None:
    folder = Path(sys.argv[2])
    log = folder / "flight"
    print("Flying a home-built rig, which loses GNSS after 100 s.", flush=True)
    run("simulate", EXAMPLES / "sample.yaml", "--record", folder / "sample", "--out", folder / "sample-flown")
    run("simulate", EXAMPLES / "demo.yaml", "--rig", "ordinary", "--record", log, "--out", folder / "flown")
    print(f"\n{'':34}{'Ends off':>10}{'Radius':>10}{'Inside it':>11}")
    for name, out, flags in [
        ("ins, the paper's inertial system", folder / "ins", ["--system", "ins"]),
        ("vins, the paper's visual one", folder / "vins", ["--system", "vins"]),
        ("tight with no camera", folder / "no-camera", ["--no-camera"]),
        ("tight", folder, []),
    ]:
        run("replay", log, "--config", log / "config.yaml", "--out", out, *flags)
        outage = json.loads((out / "summary.json").read_text())["outage"]
        radius = (
            f"{outage['radius95_m']:8.0f} m{100 * outage['inside_radius95']:9.0f} %" if outage["radius95_m"] else ""
        )
        print(f"{name:34}{outage['horizontal_m']:8.0f} m{radius}", flush=True)
    print(f"\nThat was {outage['distance_m'] / 1000:.1f} km. See the track on the ground in {folder / 'report.html'}")


if __name__ == "__main__":
    main()
