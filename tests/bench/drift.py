"""Prints how far the error moved during the outage, which leaves out the offset of the last fixes.

Give the folders of campaigns to compare. Only the systems and seeds that all of them hold are counted.
"""

import json
import re
import sys
from pathlib import Path

import numpy as np


def loss_s(folder):
    scenario = json.loads((folder / "campaign.json").read_text())["scenario"]
    return float(re.search(r"gnss_loss_s: (\S+)", scenario)[1])


def drift_m(folder, flight):
    history = np.array(json.loads((folder / flight).read_text())["history"], dtype=float)
    outage = history[history[:, 0] >= loss_s(folder)]
    errors_m = outage[:, 7:9] - outage[:, 5:7]
    return np.linalg.norm(errors_m[-1] - errors_m[0])


def main(folders):
    common = set.intersection(*({file.relative_to(f) for file in f.glob("flights/*/*.json")} for f in folders))
    for system in sorted({file.parent.name for file in common}):
        for folder in folders:
            drifts_m = [drift_m(folder, file) for file in common if file.parent.name == system]
            scatter_m = np.std(drifts_m) / np.sqrt(len(drifts_m))
            print(f"{system}, {folder.name}: {np.mean(drifts_m):.1f} +- {scatter_m:.1f} m over {len(drifts_m)} runs")


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
