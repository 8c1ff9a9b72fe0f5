"""Lets the first of each kind of firmware fly home from 5 km out, with Godwit and without."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor

from firmware.rehearsals import FIRMWARES, KEPT, rehearse, row

FLIGHTS = [("jam", 1), ("slide", 2), ("jump", 3), ("alone", 1)]


def fly(firmware, attack, seed):
    name, params = f"foam-{attack}-{seed}", firmware.parameters("odometry")
    shutil.rmtree(KEPT / f"{firmware}-{name}", ignore_errors=True)
    flags = ["--alone"] if attack == "alone" else ["--attack", attack, "--params", params, "--switch"]
    flight = rehearse(firmware, name, "--scenario", "foam", "--distance", 5, "--seed", seed, *flags)
    return row(flight.folder / "summary.json")


if __name__ == "__main__":
    print("flight | firmware | miss | Godwit error / radius / inside % | autopilot | apart p95 / max | radio B/s")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [
            pool.submit(fly, firmware, *flight) for firmware in FIRMWARES if firmware.place == 1 for flight in FLIGHTS
        ]
        print("\n".join(job.result() for job in jobs))
