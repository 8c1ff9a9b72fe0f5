import numpy as np
import pytest
from support.program import Replay, godwit, inspect, refusal, shared
from support.recordings import write_tables


def test_lists_rates_gaps_time_in_the_air_and_outages(flight, tmp_path):
    tables = flight.tables()
    for name, start, end in [("gnss0", 120e9, 135e9), ("imu0", 140e9, 140.5e9)]:
        tables[name] = tables[name].rows((tables[name].ns <= start) | (tables[name].ns >= end))
    found = inspect(write_tables(tmp_path, tables))
    rates = {name: sensor["rate_hz"] for name, sensor in found["sensors"].items()}
    assert rates == pytest.approx({"imu": 100, "mag": 20, "baro": 10, "airspeed": 10, "gnss": 5})
    assert (found["sensors"]["imu"]["samples"], found["sensors"]["imu"]["gaps"]) == (5952, 1)
    assert found["gnss_outages"] == [{"from_s": 120, "to_s": 135}]
    assert found["airborne_s"] == pytest.approx(60)
    assert found["systems"] == ["ins", "tight"]
    assert "GNSS outage: 120.000 to 135.000 s" in godwit("inspect", tmp_path).stdout


def test_half_a_second_without_imu_is_reported_and_survived(flight, denied, tmp_path):
    tables = flight.tables()
    tables["imu0"] = tables["imu0"].rows((tables["imu0"].ns <= 140e9) | (tables["imu0"].ns >= 140.5e9))
    run = Replay(write_tables(tmp_path / "log", tables), tmp_path / "out", "--deny-gnss", "+30")
    assert "the longest of 0.50 s from t = 140.000 s" in run.warnings
    assert run.summary["outage"]["horizontal_m"] < denied.summary["outage"]["horizontal_m"] + 25
    assert run.summary["outage"]["radius95_m"] > denied.summary["outage"]["radius95_m"]


def spoil_imu(imu, fault, gravity_b):
    if fault == "axes":
        imu.values *= [1, -1, -1, 1, -1, -1]
    elif fault == "g":
        imu.values[:, 3:] /= 9.80665
    elif fault == "gravity":
        imu.values[:, 3:] += gravity_b
    elif fault == "degrees":
        imu.values[:, :3] *= 180 / np.pi


IMU_FAULTS = [
    ("axes", "y and z axes are likely negated"),
    ("g", "likely in g;"),
    ("gravity", "gravity has likely been removed"),
    ("degrees", "likely in deg/s"),
]


@pytest.mark.parametrize(("fault", "message"), IMU_FAULTS)
def test_wrong_imu_axes_and_units_are_named(flight, tmp_path, fault, message):
    tables = flight.tables()
    spoil_imu(tables["imu0"], fault, flight.attitude.inv().apply([0, 0, 9.807]))
    log = write_tables(tmp_path / "log", tables)
    found = inspect(log)
    assert found["systems"] == []
    assert len(found["faults"]) == 1
    assert message in found["faults"][0]
    assert "imu0/data.csv" in found["faults"][0]
    assert message in refusal(log, tmp_path / "out")


@pytest.mark.parametrize(
    ("name", "factor", "message"),
    [
        ("mag0", 1e-3, "nT, uT or gauss"),
        ("mag0", [-1, 1, -1], "does not turn as the gyro does"),
        ("baro0", 0.01, "Pa or hPa"),
        ("airspeed0", 3.6, "not kt or km/h"),
        ("gnss0", [1, 1, 1, -1, 1, 1], "do not match the change of position"),
    ],
)
def test_wrong_units_of_other_sensors_are_named(flight, tmp_path, name, factor, message):
    tables = flight.tables()
    tables[name].values *= factor
    (warning,) = inspect(write_tables(tmp_path, tables))["warnings"]
    assert f"{name}/data.csv" in warning
    assert message in warning


@pytest.mark.parametrize("start_ns", [0, 100 * 10**9, 1_780_315_200 * 10**9])
@pytest.mark.parametrize("name", ["imu0", "mag0", "gnss0"])
@pytest.mark.parametrize(("divisor", "unit"), [(10**3, "microseconds"), (10**6, "milliseconds")])
def test_one_sensor_in_another_unit_of_time_is_named(flight, tmp_path, start_ns, name, divisor, unit):
    tables = {key: table.rows(table.ns < 110e9) for key, table in flight.tables().items()}
    for table in tables.values():
        table.ns += start_ns - 100 * 10**9
    tables[name].ns //= divisor
    message = refusal(write_tables(tmp_path / "log", tables), tmp_path / "out")
    assert f"{name}/data.csv:2: " in message
    assert f"likely in {unit}" in message


@pytest.mark.parametrize("spelling", ["1.78032E+18", "1780320000000000000"])
def test_stamps_rounded_to_six_digits_are_named(flight, tmp_path, spelling):
    tables = flight.tables()
    tables["imu0"].ns = np.full(flight.ns.size, spelling)
    message = refusal(write_tables(tmp_path / "log", tables), tmp_path / "out")
    assert f"imu0/data.csv:3: the stamp '{spelling}' repeats" in message
    assert "rounded" in message
    assert "nanoseconds" in message


def test_a_sensor_on_another_clock_or_past_the_rate_limit_is_refused(flight, tmp_path):
    tables = flight.tables()
    tables["gnss0"].ns += 1_780_315_200 * 10**9
    assert "on one clock" in refusal(write_tables(tmp_path / "log", tables), tmp_path / "out")
    tables = flight.tables()
    tables["mag0"].ns = tables["mag0"].ns[0] + 20_000 * np.arange(tables["mag0"].ns.size)
    assert "past the limit of 20000 Hz" in refusal(write_tables(tmp_path / "log", tables), tmp_path / "out")


def test_the_slow_imu_is_explained_not_navigated(tmp_path):
    log = shared("data/flights/survey_slow_imu")
    assert inspect(log)["systems"] == []
    assert "the IMU runs at 1.9 Hz, too slow to navigate on" in refusal(log, tmp_path / "out")


@pytest.mark.parametrize("name", ["x8_aerobatic", "px4_circuits", "village_photos"])
def test_real_flights_raise_no_false_alarm(name):
    found = inspect(shared(f"data/flights/{name}"))
    assert found["faults"] + found["warnings"] == []


def test_the_euroc_sample_is_read_and_its_axes_are_pointed_out():
    found = inspect(shared("data/formats/euroc_V1_01"))
    assert {name: sensor["samples"] for name, sensor in found["sensors"].items()} == {"imu": 400, "camera": 10}
    assert found["camera_faults"] == []
    assert "no GNSS fix" in found["faults"][0]
    assert "not forward-right-down" in found["warnings"][0]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("kalibr_camchain_euroc.yaml", ["fx_px: 461.34", "equidistant", "R_b_c: [[0.01406", ", -0.99989", "[-0.01754"]),
        ("openvins_camchain_tumvi.yaml", ["cy_px: 256.89", "equidistant", "R_b_c: [[-0.99952", "[0.04557"]),
        ("openvins_imu_euroc.yaml", ["gyro_noise_density: 0.00016968", "accel_random_walk: 0.003"]),
        ("ros_camera_info.yaml", ["fy_px: 1169.01", "cx_px: 295.015", "[-1.04482, 1.59252, -0.0196308, 0.0287906, 0]"]),
        ("opencv_left_intrinsics.yml", ["width_px: 640", "cy_px: 235.57", "radial-tangential", ", 0.23839"]),
    ],
)
def test_calibration_samples_are_read(name, expected):
    printed = godwit("inspect", shared(f"data/formats/calib/{name}")).stdout
    assert [part for part in expected if part not in printed] == []
