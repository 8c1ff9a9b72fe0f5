"""Outages laid over the two real logs that go from power-on to landing."""

import numpy as np

from support.program import Replay, metres_apart, shared
from support.recordings import read_tables, write_tables

# Seconds after the first sample: the launch, when it has come to rest, and the last start of an outage.
LOGS = {"x8_aerobatic": (249, 572, 600), "px4_circuits": (17, 145.7, 141)}
COMPASSES = ["sound", "removed", "stuck", "scaled-1", "scaled-2", "scaled-3"]


def with_compass(name, compass, folder):
    log = shared(f"data/flights/{name}")
    if compass == "sound":
        return log
    tables = read_tables(log)
    field = tables["mag0"].values
    if compass == "removed":
        del tables["mag0"]
    elif compass == "stuck":
        field[:] = field[0]
    else:
        random = np.random.default_rng(int(compass.removeprefix("scaled-")))
        size = np.median(np.linalg.norm(field, axis=1))
        field[:] = field * random.uniform(0.7, 1.3, 3) + random.normal(0, 0.2 * size, 3)
    write_tables(folder, tables)
    (folder / "mav0/body.yaml").write_text((log / "mav0/body.yaml").read_text())
    return folder


def fly_from(name, log, start_s, system, out):
    """The final and mean errors, the share inside the radius, the drift after landing, and the warnings."""
    truth_file = shared(f"data/flights/{name}.truth.csv")
    run = Replay(log, out, "--system", system, "--deny-gnss", f"+{start_s}", "--truth", truth_file)
    first_s = run.summary["outage"]["from_s"] - start_s
    rows = run.rows[run.rows["t_s"] >= first_s + start_s]
    truth = np.genfromtxt(truth_file, delimiter=",", names=True)
    error_m = metres_apart(
        rows, {key: np.interp(rows["t_s"], truth["t_s"], truth[key]) for key in ("lat_deg", "lon_deg")}
    )
    landed = rows[rows["t_s"] >= first_s + LOGS[name][1]]
    drift_m = metres_apart(landed, landed[0]).max()
    return error_m[-1], error_m.mean(), np.mean(error_m <= rows["radius95_m"]), drift_m, run.warnings
