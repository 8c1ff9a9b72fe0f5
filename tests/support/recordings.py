"""Recording folders as tables, and a small made-up flight that needs no outside data."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

IMU_COLUMNS = [f"w_RS_S_{a} [rad s^-1]" for a in "xyz"] + [f"a_RS_S_{a} [m s^-2]" for a in "xyz"]
GNSS_COLUMNS = ["lat [deg]", "lon [deg]", "alt [m]", "v_n [m s^-1]", "v_e [m s^-1]", "v_d [m s^-1]"]
CAMERA_YAML = """T_BS: {data: [0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]}
resolution: [320, 240]
intrinsics: [350, 350, 159.5, 119.5]
distortion_model: radial-tangential
distortion_coefficients: [0, 0, 0, 0]
"""


@dataclass
class Table:
    columns: list
    ns: np.ndarray
    values: np.ndarray

    def rows(self, keep):
        return Table(self.columns, self.ns[keep], self.values[keep])


def read_tables(folder):
    tables = {}
    for name in ("imu0", "mag0", "baro0", "airspeed0", "gnss0"):
        if (file := folder / "mav0" / name / "data.csv").exists():
            header, *rows = (line.split(",") for line in file.read_text().splitlines())
            values = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows])
            tables[name] = Table(header[1:], np.array([int(row[0]) for row in rows]), values)
    return tables


def write_tables(folder, tables, date="2026-06-01"):
    for name, table in tables.items():
        (folder / "mav0" / name).mkdir(parents=True, exist_ok=True)
        rows = zip(table.ns.tolist(), table.values.tolist(), strict=True)
        lines = [",".join(["#timestamp [ns]", *table.columns]), *(",".join(map(str, [ns, *row])) for ns, row in rows)]
        (folder / "mav0" / name / "data.csv").write_text("\n".join(lines) + "\n")
    (folder / "mav0" / "body.yaml").write_text(f"date: {date}\n")
    return folder


def made_up_ground():
    """A metre a pixel. Columns run north and rows east, and the flight starts over (500, 500)."""
    noise = np.random.default_rng(0).normal(size=(1024, 1024)).astype(np.float32)
    ground = 128 + sum(60 * size * cv2.GaussianBlur(noise, (0, 0), size) for size in (1.5, 4))
    return ground.clip(0, 255).astype(np.uint8)


class MadeUpFlight:
    """S-turns at 25 m/s, 300 m over flat ground near Munich. Its clock starts at 100 s."""

    def __init__(self, seconds=60, seed=1, roughness=0.15):
        self.random = np.random.default_rng(seed)
        self.t = np.arange(seconds * 100 + 1) / 100
        self.ns = 100 * 10**9 + np.arange(self.t.size) * 10**7
        bank = 0.2 * np.sin(self.t / 5)
        heading = cumulative_trapezoid(9.81 * np.tan(bank) / 25, self.t, initial=0)
        wobble = gaussian_filter1d(self.random.normal(0, roughness, (self.t.size, 3)), 30, axis=0)
        self.attitude = Rotation.from_euler("ZYX", np.stack([heading, 0 * bank, bank], 1) + wobble)
        self.velocity = np.stack([25 * np.cos(heading), 25 * np.sin(heading) + 3, 0 * bank], 1)
        self.position = cumulative_trapezoid(self.velocity, self.t, axis=0, initial=0) - [0, 0, 300]
        north, east, down = self.position.T
        self.geodetic = np.stack([48 + north / 111_205, 11 + east / 74_635, 500 - down], 1)

    def tables(self):
        to_body = self.attitude.inv()
        rate = np.pad((to_body[:-2] * self.attitude[2:]).as_rotvec() * 50, ((1, 1), (0, 0)), "edge")
        force = to_body.apply(np.gradient(self.velocity, self.t, axis=0) - [0, 0, 9.807])
        field = to_body.apply([21_200, 1_550, 43_700]) + np.random.default_rng(0).normal(0, 50, force.shape)
        level = np.ones((self.t.size, 1))
        return {
            "imu0": Table(IMU_COLUMNS, self.ns.copy(), np.hstack([rate, force])),
            "mag0": Table([f"m_{a} [nT]" for a in "xyz"], self.ns, field).rows(self.every(5)),
            "baro0": Table(["pressure [Pa]"], self.ns, 92_076 * level).rows(self.every(10)),
            "airspeed0": Table(["indicated_airspeed [m s^-1]"], self.ns, 24.05 * level).rows(self.every(10)),
            "gnss0": Table(GNSS_COLUMNS, self.ns, np.hstack([self.geodetic, self.velocity])).rows(self.every(20)),
        }

    def every(self, step):
        return np.arange(0, self.t.size, step)

    def write_truth(self, file):
        angles = self.attitude.as_euler("ZYX", degrees=True)[:, ::-1]
        rows = np.column_stack([self.ns / 1e9, self.geodetic, angles])[::5]
        np.savetxt(file, rows, "%.9f", ",", comments="", header="t_s,lat_deg,lon_deg,alt_m,roll_deg,pitch_deg,yaw_deg")
        return file

    def frames(self, step=10):
        """A (stamp, image) pair for each `step` IMU samples, for the camera of CAMERA_YAML."""
        ground = made_up_ground()
        ray_from_pixel = np.array([[0, -1, 119.5], [1, 0, -159.5], [0, 0, 350]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        for i in self.every(step):
            north, east, down = self.position[i]
            ground_from_ray = np.array([[-down, 0, north + 500], [0, -down, east + 500], [0, 0, 1]])
            warp = ground_from_ray @ self.attitude[int(i)].as_matrix() @ ray_from_pixel
            yield int(self.ns[i]), cv2.warpPerspective(ground, warp, (320, 240), None, flags, cv2.BORDER_REFLECT)


def write_frames(folder, frames):
    """Writes a cam0 folder."""
    (folder / "data").mkdir(parents=True)
    (folder / "sensor.yaml").write_text(CAMERA_YAML)
    for ns, image in frames:
        cv2.imwrite(str(folder / "data" / f"{ns}.jpg"), image)
    (folder / "data.csv").write_text("#timestamp [ns],filename\n" + "".join(f"{ns},{ns}.jpg\n" for ns, _ in frames))
    return folder


def write_video(file, images, rate_hz, codec="mp4v"):
    writer = None
    for image in images:
        writer = writer or cv2.VideoWriter(str(file), cv2.VideoWriter_fourcc(*codec), rate_hz, image.shape[::-1], False)
        writer.write(image)
    writer.release()
    return file
