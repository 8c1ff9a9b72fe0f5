"""What `live` sent, against the truth."""

import numpy as np
from scipy.spatial.transform import Rotation
from support.recordings import GNSS_COLUMNS, IMU_COLUMNS, Table


def metres_per_degree(lat_deg):
    """North and east, on the ellipsoid."""
    w2 = 1 - 6.69437999014e-3 * np.sin(np.radians(lat_deg)) ** 2
    across = np.radians(6378137) / np.sqrt(w2)
    return across * (1 - 6.69437999014e-3) / w2, across * np.cos(np.radians(lat_deg))


def from_ardupilots_map(north_m, east_m, origin):
    lat = origin[0] + north_m / 111_318.845
    return lat, origin[1] + east_m / 111_318.845 / np.cos(np.radians((lat + origin[0]) / 2))


def sent_track(bench):
    """On the recording's clock. ODOMETRY is read as ArduPilot reads it."""
    rows = [(m.time_usec, m.lat / 1e7, m.lon / 1e7, m.alt, m.horiz_accuracy) for m in bench.of_kind("GPS_INPUT")]
    for m in bench.of_kind("GLOBAL_POSITION_SENSOR"):
        rows.append((m.time_usec - m.processing_time, m.lat / 1e7, m.lon / 1e7, m.alt, m.eph))
    for m in bench.of_kind("ODOMETRY"):
        place = from_ardupilots_map(m.x, m.y, bench.origin)
        rows.append((m.time_usec, *place, bench.origin[2] - m.z, m.pose_covariance[0] ** 0.5))
    rows = [(us / 1e6 + bench.boot_ns / 1e9, *rest) for us, *rest in rows]
    return np.array(rows, dtype=[(name, float) for name in ("t_s", "lat_deg", "lon_deg", "alt_m", "sigma_m")])


def errors_m(track, truth):
    north, east = metres_per_degree(track["lat_deg"])
    off = [track[name] - np.interp(track["t_s"], truth["t_s"], truth[name]) for name in ("lat_deg", "lon_deg")]
    return np.hypot(off[0] * north, off[1] * east)


def read_track(file):
    return np.genfromtxt(file, delimiter=",", names=True, dtype=None, encoding="utf-8")


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def between(tables, from_s, to_s):
    """Counted from the first IMU sample."""
    start = tables["imu0"].ns[0]
    return {name: t.rows((t.ns >= start + from_s * 1e9) & (t.ns < start + to_s * 1e9)) for name, t in tables.items()}


def without_gnss(tables, from_s):
    return tables | {"gnss0": between(tables, 0, from_s)["gnss0"]}


def eastward_flight(seconds):
    """Level at 25 m/s from 48 N, 11 E and 800 m. Its clock starts at 100 s."""
    t = np.arange(seconds * 100) / 100
    ns, ones = 100 * 10**9 + np.arange(t.size) * 10**7, np.ones((t.size, 1))
    fixes = ones * [48, 11, 800, 0, 25, 0]
    fixes[:, 1] += 25 * t / metres_per_degree(48)[1]
    return {
        "imu0": Table(IMU_COLUMNS, ns, ones * [0, 0, 0, 0, 0, -9.807]),
        "mag0": Table([], ns, ones * [1_550, -21_200, 43_700]).rows(slice(0, None, 5)),
        "baro0": Table([], ns, ones * 92_076).rows(slice(0, None, 10)),
        "airspeed0": Table(["indicated_airspeed"], ns, ones * 24.05).rows(slice(0, None, 10)),
        "gnss0": Table(GNSS_COLUMNS, ns, fixes).rows(slice(0, None, 20)),
    }


def share_within_two_sigmas(bench, truth):
    """For each of ODOMETRY's accuracies but the horizontal one: that share, and the RMS error."""
    sent, track = bench.of_kind("ODOMETRY"), sent_track(bench)

    def true(name):
        return np.interp(
            track["t_s"], truth["t_s"], np.unwrap(truth[name], period=360) if "deg" in name else truth[name]
        )

    attitude = Rotation.from_quat([[*m.q[1:], m.q[0]] for m in sent])
    angles = np.column_stack([true("yaw_deg"), true("pitch_deg"), true("roll_deg")])
    turn = (attitude * Rotation.from_euler("ZYX", angles, degrees=True).inv()).as_rotvec()
    north, east = metres_per_degree(truth["lat_deg"])
    speeds = np.gradient(truth["lat_deg"], truth["t_s"]) * north, np.gradient(truth["lon_deg"], truth["t_s"]) * east
    velocity = attitude.apply([[m.vx, m.vy, m.vz] for m in sent])
    slip = [velocity[:, i] - np.interp(track["t_s"], truth["t_s"], speeds[i]) for i in (0, 1)]
    pose, twist = (np.sqrt([getattr(m, name) for m in sent]) for name in ("pose_covariance", "velocity_covariance"))
    errors = {
        "vertical_m": (track["alt_m"] - true("alt_m"), pose[:, 11]),
        "velocity_mps": (np.array(slip), twist[:, 0]),
        "tilt_rad": (turn[:, :2].T, pose[:, 15]),
        "heading_rad": (turn[:, 2], pose[:, 20]),
    }
    return {name: (float(np.mean(abs(error) < 2 * sigma)), rms(error)) for name, (error, sigma) in errors.items()}
