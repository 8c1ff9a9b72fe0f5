"""Runs every figure of the manual again. What each step prints is kept, and a step that has ended is not run twice."""

import argparse
import hashlib
import os
import subprocess
import sys
from pathlib import Path

from studies import STUDIES
from support.program import BIN, ROOT


def steps_for(folder, recordings):
    def bench(name, *arguments):
        return [sys.executable, Path(__file__).with_name(f"{name}.py"), *arguments]

    return {
        "scoreboard": [ROOT.parent / "shared/tools/scoreboard", BIN / "godwit", "--seed", "1", "--rows"],
        "real-flights": bench("real_flights"),
        "bare-video": bench("bare_video", recordings),
        **{name: bench("studies", folder, name) for name in STUDIES},
        "stills": bench("locate_stills"),
        "firmware": bench("homecomings"),
        "speed": ["make", "bench"],
    }


def claim(folder, may_mix):
    """Figures from two builds must not pass for those of one."""
    build, file = hashlib.sha256((BIN / "godwit").read_bytes()).hexdigest(), folder / "builds.txt"
    builds = file.read_text().split() if file.exists() else []
    if builds and builds[-1] != build and not may_mix:
        sys.exit(f"{folder} holds the results of another build. Name another folder, or give --mixed to go on there.")
    if build not in builds[-1:]:
        file.write_text("\n".join([*builds, build, ""]))


def run(name, command, folder):
    kept, part = folder / f"{name}.txt", folder / f"{name}.part"
    if not kept.exists():
        with part.open("w") as out:
            if subprocess.run(command, stdout=out, cwd=ROOT).returncode != 0:
                print(f"It failed; what it printed is in {part}.")
                return False
        part.rename(kept)
    print(kept.read_text())
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", nargs="*", help=f"some of: {', '.join(steps_for(ROOT, ROOT))}")
    parser.add_argument("--out", type=Path, default=ROOT / "out/results")
    parser.add_argument("--recordings", type=Path, default=ROOT / "out/recordings", help="about 1 GB, for any build")
    parser.add_argument("--mixed", action="store_true", help="go on from another build's results")
    options = parser.parse_args()
    folder, recordings = options.out.resolve(), options.recordings.resolve()
    steps = steps_for(folder, recordings)
    if unknown := set(options.steps) - set(steps):
        parser.error(f"there is no step {', '.join(sorted(unknown))}; choose from {', '.join(steps)}")
    folder.mkdir(parents=True, exist_ok=True)
    claim(folder, options.mixed)
    missing = []
    for name in options.steps or steps:
        print(f"== {name}", flush=True)
        if name == "firmware" and not (os.environ.get("GODWIT_ARDUPLANE") or os.environ.get("GODWIT_PX4")):
            print("It needs GODWIT_ARDUPLANE or GODWIT_PX4.")
            missing.append(name)
        elif not run(name, steps[name], folder):
            missing.append(name)
    if missing:
        sys.exit(f"Still to run: {', '.join(missing)}")


if __name__ == "__main__":
    main()
