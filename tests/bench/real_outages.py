"""Replays the two real logs with an outage from every 20 s, and with their compass spoiled."""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from support.real_outages import COMPASSES, LOGS, fly_from, with_compass

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        for name, (launch_s, _, end_s) in LOGS.items():
            starts = np.arange(20, end_s, 20)
            for compass, system in [("sound", "ins"), *((compass, "tight") for compass in sys.argv[1:] or COMPASSES)]:
                log = with_compass(name, compass, Path(scratch, name + compass))
                jobs = [pool.submit(fly_from, name, log, start, system, Path(scratch, str(start))) for start in starts]
                final, mean, inside, drift = np.array([job.result()[:4] for job in jobs]).T
                print(
                    f"{name}, {system}, compass {compass}: final {final.mean():.0f} m,",
                    f"or {final[starts > launch_s].mean():.0f} m from the air; mean {mean.mean():.0f} m;",
                    f"inside {inside.mean():.2f}; drift after landing {drift.max():.1f} m",
                    flush=True,
                )
