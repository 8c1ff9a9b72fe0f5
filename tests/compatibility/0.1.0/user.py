"""Uses every name and keyword of Godwit 0.1.0's Python package, and opens what that release stored.

Run it in a copy of this folder.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

import godwit
import numpy as np
from godwit.bag import convert
from PIL import Image

RECORDING = Path("stored/recording")
CAMERA, IMU = RECORDING / "mav0/cam0/sensor.yaml", RECORDING / "mav0/imu0/sensor.yaml"
GROUND = {"ground": "inputs/ortho.tif", "dem": "inputs/dem.tif"}
COLUMNS = "t_s,lat_deg,lon_deg,alt_m,vn_mps,ve_mps,vd_mps,roll_deg,pitch_deg,yaw_deg,radius95_m,aiding"


def assert_has_the_keys_of(stored, new, path):
    for key, value in stored.items():
        assert key in new, f"{path}.{key} is gone"
        if isinstance(value, dict):
            assert_has_the_keys_of(value, new[key], f"{path}.{key}")
        elif value is not None:
            assert isinstance(new[key], (int, float) if type(value) in (int, float) else type(value)), f"{path}.{key}"


def table(sensor):
    with open(RECORDING / "mav0" / sensor / "data.csv", encoding="utf-8") as file:
        return {int(row[0]): row[1:] for row in list(csv.reader(file))[1:]}


def numbers(sensor):
    return {t_ns: list(map(float, row)) for t_ns, row in table(sensor).items()}


def replay_the_stored_recording():
    stored = json.loads(Path("stored/summary.json").read_text())
    run = godwit.replay(RECORDING, "out/stored", config="stored/config.yaml")
    assert isinstance(run, godwit.Run) and run.report.is_file()
    assert_has_the_keys_of(stored, run.summary, "summary")
    assert (run.summary["system"], run.summary["frames"]) == (stored["system"], stored["frames"])
    for sensor, health in stored["health"].items():
        assert all(run.summary["health"][sensor][count] == health[count] for count in ("received", "skipped")), sensor
    assert abs(run.summary["outage"]["distance_m"] - stored["outage"]["distance_m"]) < 0.01
    assert run.summary["outage"]["horizontal_m"] < stored["outage"]["horizontal_m"] + 10
    assert ",".join(run.trajectory.dtype.names).startswith(COLUMNS) and run.trajectory["aiding"][-1] != "gnss"


def run_with_every_keyword():
    run = godwit.replay(
        log=RECORDING,
        out="out/replay",
        system="tight",
        deny_gnss="+4",
        truth="stored/recording.truth.csv",
        images=RECORDING / "mav0/cam0",
        camera=CAMERA,
        camera_offset=0.0,
        imu=IMU,
        config={"gnss": {"delay_s": 0.0}},
        map="inputs/ortho.tif",
        dem="inputs/dem.tif",
    )
    assert run.summary["system"] == "tight" and run.trajectory["radius95_m"][-1] > 0

    run = godwit.simulate(
        scenario="stored/scenario.yaml", out="out/one", system="tight", seed=7, record="out/log", map=True, **GROUND
    )
    assert abs(run.trajectory["lat_deg"][0] - 48) < 0.01 and Path("out/log/mav0/imu0/data.csv").is_file()

    short = {"base": "turns", "time": {"start_s": 0, "gnss_loss_s": 3, "end_s": 5}}
    campaign = godwit.campaign(
        scenario=short, out="out/many", systems=["ins"], seeds=[1, 2], jobs=1, map="stored/route.map", **GROUND
    )
    assert isinstance(campaign, godwit.Campaign) and campaign.report.is_file()
    assert campaign.summary["systems"]["ins"]["runs"] == 2

    try:
        godwit.replay("no such log", "out/none")
    except godwit.InputError as fault:
        assert isinstance(fault, ValueError) and "no such log" in str(fault)
    else:
        raise AssertionError("a missing log was not refused")


def report_the_stored_campaign():
    stored = {file: json.loads(file.read_text()) for file in Path("stored/campaign/flights").glob("*/*.json")}
    campaign = godwit.campaign("stored/scenario.yaml", "stored/campaign", systems=["ins"], seeds=[1001, 1002])
    assert len(stored) == 3
    for system in campaign.summary["systems"].values():
        assert (system["runs"], system["failed"]) == (2, 0)
        for error in ("horizontal_m", "horizontal_percent", "vertical_m", "attitude_deg"):
            assert {"mean", "std", "max"} <= set(system[error])
    # No flight takes the same processor time twice, so these were read and not flown again.
    flights = [flight for flight in stored.values() if flight["system"] == "ins"]
    ins = campaign.summary["systems"]["ins"]
    assert abs(ins["navigation_cpu_s"] - sum(flight["navigation_cpu_s"] for flight in flights)) < 1e-12
    assert abs(ins["horizontal_m"]["mean"] - np.mean([flight["horizontal_m"] for flight in flights])) < 1e-9


def push_the_stored_samples():
    assert godwit.Navigator().estimate() is None and godwit.Navigator({"gnss": {"delay_s": 0.2}}).warnings() == []
    navigator = godwit.Navigator(
        config="stored/config.yaml", system="tight", camera=CAMERA, imu=IMU, map="stored/route.map"
    )
    mag, baro, air, gnss, frames = *map(numbers, ("mag0", "baro0", "airspeed0", "gnss0")), table("cam0")
    for t_ns, imu in numbers("imu0").items():
        navigator.push_mag(t_ns=t_ns, field_b_nt=mag[t_ns])
        navigator.push_baro(t_ns=t_ns, pressure_pa=baro[t_ns][0], air_temperature_k=baro[t_ns][1])
        speed_mps, alpha_rad, beta_rad = air[t_ns]
        navigator.push_airspeed(
            t_ns=t_ns, airspeed_mps=speed_mps, is_indicated=False, alpha_rad=alpha_rad, beta_rad=beta_rad
        )
        if fix := gnss.get(t_ns):
            sigmas = dict(zip(("sigma_horizontal_m", "sigma_vertical_m", "sigma_velocity_mps"), fix[6:], strict=True))
            navigator.push_gnss(t_ns=t_ns, lat_deg=fix[0], lon_deg=fix[1], alt_m=fix[2], velocity_n=fix[3:6], **sigmas)
        navigator.push_imu(t_ns=t_ns, rate_b=imu[:3], specific_force_b=imu[3:])
        if t_ns in frames:
            navigator.push_image(
                t_ns=t_ns, image=np.asarray(Image.open(RECORDING / "mav0/cam0/data" / frames[t_ns][0]))
            )

    estimate, truth = navigator.estimate(), np.genfromtxt("stored/recording.truth.csv", delimiter=",", names=True)[-1]
    assert isinstance(estimate, godwit.Estimate) and estimate.t_ns == 6 * 10**9
    assert abs(estimate.lat_deg - truth["lat_deg"]) < 2e-4 and abs(estimate.lon_deg - truth["lon_deg"]) < 2e-4
    assert abs(estimate.alt_m - truth["alt_m"]) < 20 and abs(estimate.velocity_n[0] - truth["vn_mps"]) < 2
    assert estimate.R_n_b.shape == (3, 3) and estimate.wind_n.shape == (3,)
    assert estimate.radius95_m > 0 and estimate.aiding in ("air", "vision") and estimate.resets >= 0

    health = navigator.health()
    assert {"imu", "mag", "baro", "airspeed", "gnss", "camera", "map"} <= set(health)
    state, received, used, skipped, rejected = imu = health["imu"]
    assert isinstance(imu, godwit.SensorHealth) and (state, received, skipped, rejected) == ("good", 801, 0, 0)
    assert (imu.state, imu.received, imu.used, imu.skipped, imu.rejected) == (state, received, used, skipped, rejected)
    assert health["camera"].received == len(frames) and all(isinstance(line, str) for line in navigator.warnings())


def convert_a_bag():
    counts = convert(bag="inputs/flight.bag", folder="out/bag", topics={"mag": "none"}, is_frd=False)
    assert counts == {"imu": 101, "baro": 11, "airspeed": 11, "gnss": 6, "camera": 1}
    topics = "--imu /imu --mag /mag --baro /static_pressure --airspeed /diff_pressure --gnss /fix"
    flags = f"{topics} --camera /compressed --camera-info /info --frd".split()
    subprocess.run([sys.executable, "-m", "godwit.bag", "inputs/flight.bag", "out/bag2", *flags], check=True)
    listed = subprocess.check_output([sys.executable, "-m", "godwit", "inspect", "out/bag2", "--json"])
    assert json.loads(listed)["sensors"]["mag"]["samples"] == 21


replay_the_stored_recording()
run_with_every_keyword()
report_the_stored_campaign()
push_the_stored_samples()
convert_a_bag()
print("The Python interface of 0.1.0 holds.")
