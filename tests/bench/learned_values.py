"""Sets each value that `tight` learns in the first 130 s of `field` against the simulator's truth, for 20 seeds."""

import json
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from support.program import godwit


def learned(seed):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "short.yaml").write_text("base: field\ntime: {end_s: 130}\n")
        godwit("simulate", folder / "short.yaml", "--seed", seed, "--out", folder / "out")
        return json.loads((folder / "out/summary.json").read_text())["calibration"]


if __name__ == "__main__":
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = list(pool.map(learned, range(1, 21)))
    for name in runs[0]:
        errors, sigmas = np.transpose([(run[name]["value"] - run[name]["truth"], run[name]["sigma"]) for run in runs])
        misses = np.abs(errors / sigmas)
        print(
            f"{name:16} RMS error {np.sqrt(np.mean(errors**2)):<9.2g} median sigma {np.median(sigmas):<9.2g}",
            f"worst {misses.max():.1f} sigmas, and {np.sum(misses > 3)} beyond 3",
        )
