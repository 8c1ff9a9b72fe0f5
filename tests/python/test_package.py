"""The Python package, against the program."""

import godwit
import numpy as np
import pytest
from support.program import Replay, metres_apart
from support.rasters import write_made_up_corridor
from support.recordings import MadeUpFlight, write_frames, write_tables

SHORT = {
    "base": "turns",
    "time": {"start_s": -10, "gnss_loss_s": 5, "end_s": 15},
    "camera": {"width_px": 320, "height_px": 240, "focal_px": 350},
}


@pytest.mark.parametrize("aiding", ["vision", "map"])
def test_the_navigator_agrees_with_replay(aiding, tmp_path):
    corridor = write_made_up_corridor(tmp_path) if aiding == "map" else None
    flight = MadeUpFlight(30)
    tables, frames = flight.tables(), list(flight.frames())
    tables["gnss0"] = tables["gnss0"].rows(tables["gnss0"].ns < 120e9)
    cam0 = write_frames(write_tables(tmp_path / "log", tables) / "mav0/cam0", frames)
    run = godwit.replay(tmp_path / "log", tmp_path / "out", config={"decimal_year": 2026}, map=corridor)
    assert run.trajectory["aiding"][-1] == aiding and run.report.exists()

    navigator = godwit.Navigator(
        {"decimal_year": 2026, "camera": {"position_b_m": np.zeros(3)}}, camera=cam0 / "sensor.yaml", map=corridor
    )
    assert navigator.estimate() is None
    rows = {name: dict(zip(table.ns.tolist(), table.values, strict=True)) for name, table in tables.items()}
    images = dict(frames)
    for t_ns, imu in rows["imu0"].items():
        if t_ns in rows["mag0"]:
            navigator.push_mag(t_ns, rows["mag0"][t_ns])
        if t_ns in rows["baro0"]:
            navigator.push_baro(t_ns, rows["baro0"][t_ns][0])
            navigator.push_airspeed(t_ns, rows["airspeed0"][t_ns][0], is_indicated=True)
        if t_ns in rows["gnss0"]:
            navigator.push_gnss(t_ns, *rows["gnss0"][t_ns][:3], rows["gnss0"][t_ns][3:])
        navigator.push_imu(t_ns, imu[:3], imu[3:])
        if t_ns in images:
            navigator.push_image(t_ns, np.asfortranarray(images[t_ns]))

    estimate, last = navigator.estimate(), run.trajectory[-1]
    assert (estimate.t_ns / 1e9, estimate.aiding) == (last["t_s"], aiding)
    assert metres_apart(last, vars(estimate)) < 0.5  # the recording's frames are JPEG
    assert estimate.velocity_n == pytest.approx(flight.velocity[-1], abs=0.5)
    assert estimate.R_n_b == pytest.approx(flight.attitude[-1].as_matrix(), abs=0.03)
    assert navigator.health()["camera"].received == 301


def test_bad_samples_are_counted_and_bad_arguments_refused():
    navigator = godwit.Navigator()
    navigator.push_imu(0, [np.nan, 0, 0], [0, 0, -9.8])
    assert navigator.health()["imu"].skipped == 1
    with pytest.raises(TypeError):
        navigator.push_imu(0, [0, 0], [0, 0, -9.8])
    for image in np.zeros((4, 4, 3), np.uint8), np.zeros((4, 4)):
        with pytest.raises(godwit.InputError, match="8-bit grey"):
            navigator.push_image(0, image)
    with pytest.raises(godwit.InputError, match="did you mean 'delay_s'"):
        godwit.Navigator({"gnss": {"dealy_s": 1}})
    with pytest.raises(godwit.InputError, match="camera"):
        godwit.Navigator(system="vins")


def test_simulate_and_campaign_fly_the_same_flight(tmp_path):
    run = godwit.simulate(SHORT, tmp_path / "one", system="ins", seed=3, record=tmp_path / "-log")
    many = godwit.campaign(SHORT, tmp_path / "many", systems=["ins"], seeds=[3], jobs=1)
    assert many.summary["systems"]["ins"]["horizontal_m"]["max"] == pytest.approx(
        run.summary["outage"]["horizontal_m"], abs=0.01
    )
    again = godwit.replay(tmp_path / "-log", tmp_path / "again", system="ins", deny_gnss="+12")
    assert (
        again.trajectory["lat_deg"].tolist()
        == Replay(tmp_path / "-log", tmp_path / "cli", "--system=ins", "--deny-gnss=+12").rows["lat_deg"].tolist()
    )


def test_a_bad_log_raises_the_programs_message(tmp_path):
    with pytest.raises(godwit.InputError, match="^-missing.ulg: "):
        godwit.replay("-missing.ulg", tmp_path)
