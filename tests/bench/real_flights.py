"""Scores `tight` on each real flight, beside the paper's system for its sensors."""

import tempfile
from pathlib import Path

from support.program import shared
from support.real_flights import OUTAGES_S, fly

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as out:
        for name in OUTAGES_S:
            has_camera = (shared(f"data/flights/{name}") / "mav0/cam0").exists()
            for system in ("vins" if has_camera else "ins", "tight"):
                print(f"{name}, {system}:", fly(name, system, Path(out)), flush=True)
