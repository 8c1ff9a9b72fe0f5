"""A short simulated flight with `tight`."""

import json

import numpy as np

from support.program import godwit, metres_apart

# A quarter of the paper's pixels, and no alignment but the aircraft's own.
DEFAULTS = {
    "base": "turns",
    "time": {"start_s": 0, "gnss_loss_s": 100, "end_s": 240},
    "mission": {"height_m": 800, "first_turn_s": 25},
    "sensors": {"aligned": False},
    "camera": {"width_px": 512, "height_px": 384, "focal_px": 558.8},
}


class Flown:
    def __init__(self, out, *flags, seed=1001, **sections):
        self.seed = seed
        out.mkdir(exist_ok=True)
        scenario = DEFAULTS | {name: DEFAULTS.get(name, {}) | keys for name, keys in sections.items()}
        (out / "scenario.yaml").write_text(json.dumps(scenario))
        godwit("simulate", out / "scenario.yaml", "--out", out / "run", "--system", "tight", "--seed", seed, *flags)
        self.summary = json.loads((out / "run/summary.json").read_text())
        self.outage = self.summary["outage"]
        self.warnings = "\n".join(self.summary["warnings"])
        self.report = (out / "run/report.html").read_text()
        self.rows = np.genfromtxt(out / "run/trajectory.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")

    def during(self, from_s, to_s):
        return self.rows[(self.rows["t_s"] >= from_s) & (self.rows["t_s"] < to_s)]

    def share(self, aiding, from_s, to_s):
        return np.mean(self.during(from_s, to_s)["aiding"] == aiding)

    def largest_jump_m(self, from_s, to_s):
        rows = self.during(from_s, to_s)
        flown_m = np.diff(rows["t_s"]) * np.hypot(rows["vn_mps"], rows["ve_mps"])[1:]
        return np.abs(metres_apart(rows[1:], rows[:-1]) - flown_m).max()

    def check(self, worst_m):
        """Honest: inside the radius at the end, and that radius is of some use."""
        assert self.outage["horizontal_m"] < self.rows["radius95_m"][-1] < worst_m


def span(from_s, to_s=1e4):
    return {"from_s": from_s, "to_s": to_s}
