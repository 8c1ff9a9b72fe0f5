import json

import numpy as np
import pytest
from support.program import Replay, godwit, inspect
from support.recordings import MadeUpFlight, write_frames, write_tables


def sweep(log, out, *flags):
    godwit("sweep", log, "--out", out, *flags)
    return json.loads((out / "summary.json").read_text())["outages"]


def test_each_outage_ends_exactly_as_its_own_replay_with_and_without_the_camera(flight, frames, tmp_path):
    tables = {name: table.rows(table.ns <= 116e9) for name, table in flight.tables().items()}
    blind = write_tables(tmp_path / "blind", tables)
    write_frames(write_tables(tmp_path / "log", tables) / "mav0/cam0", frames[:160])
    outages = sweep(tmp_path / "log", tmp_path / "out", "--outages", 3)
    assert [outage["from_s"] for outage in outages] == [102, 106.6, 111.3]
    for outage in outages[::2]:
        for log, swept in [(tmp_path / "log", outage), (blind, outage["without_camera"])]:
            alone = Replay(log, tmp_path / "alone", "--deny-gnss", outage["from_s"]).summary["outage"]
            keys = "distance_m", "horizontal_m", "radius95_m", "worst_horizontal_m"
            assert [swept[key] for key in keys] == [alone[key] for key in keys]
        assert outage["radius95_m"] != outage["without_camera"]["radius95_m"]


def test_outages_start_only_in_the_air_and_with_gnss(tmp_path):
    tables = MadeUpFlight(50).tables()
    gnss, airspeed = tables["gnss0"], tables["airspeed0"]
    gnss.values[(gnss.ns < 110e9) | (gnss.ns > 140e9), 3:] = 0
    airspeed.values[(airspeed.ns < 110e9) | (airspeed.ns > 140e9)] = 0
    tables["gnss0"] = gnss.rows((gnss.ns <= 120e9) | (gnss.ns >= 128e9))
    log = write_tables(tmp_path / "log", tables)
    found = inspect(log)
    assert (found["takeoff_s"], found["landing_s"]) == pytest.approx((110, 140), abs=0.3)

    outages = sweep(log, tmp_path / "out", "--system", "ins", "--outages", 8, "--length", 4)
    starts_s = np.array([outage["from_s"] for outage in outages])
    assert len(starts_s) == 8 and starts_s[0] == pytest.approx(113, abs=0.1) and 137 < starts_s[-1] < 140
    assert not any((starts_s > 120) & (starts_s < 130))
    assert all(
        outage["to_s"] <= min(outage["from_s"] + 4.001, 140.3) and "without_camera" not in outage for outage in outages
    )
    assert (
        "starts on the ground, 5 s before take-off"
        in Replay(log, tmp_path / "out", "--system", "ins", "--deny-gnss", "+5").warnings
    )


def test_a_log_with_no_flight_or_no_truth_is_refused(recording, tmp_path):
    tables = MadeUpFlight(8).tables()
    tables["gnss0"].values[:, 3:] = tables["airspeed0"].values[:] = 0
    refused = godwit("sweep", write_tables(tmp_path / "log", tables), "--out", tmp_path / "out", status=2)
    assert "has no time in the air with GNSS" in refused.stderr
    (tmp_path / "truth.csv").write_text("t_s,lat_deg,lon_deg\n1,48,11\n2,48,11\n")
    flags = "--out", tmp_path / "out", "--truth", tmp_path / "truth.csv", "--system", "ins", "--outages", 1
    assert "truth.csv: gives no truth in any outage" in godwit("sweep", recording, *flags, status=2).stderr
    assert not any((tmp_path / "out").iterdir())
