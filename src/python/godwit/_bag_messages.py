"""ROS messages as the rows and files of a recording. Their classes are made at run time, hence Any."""

# ruff: noqa: ANN401
import math
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

Row = list[float | str]

COLUMNS = {
    "imu": [f"w_RS_S_{axis} [rad s^-1]" for axis in "xyz"] + [f"a_RS_S_{axis} [m s^-2]" for axis in "xyz"],
    "mag": [f"m_{axis} [T]" for axis in "xyz"],
    "baro": ["pressure [Pa]"],
    "airspeed": ["indicated_airspeed [m s^-1]"],
    "gnss": ["lat [deg]", "lon [deg]", "alt [m]", "sigma_h [m]", "sigma_v [m]"],
    "camera": ["filename"],
}
_RGB = [0.299, 0.587, 0.114]
_COLOURS = {"mono": [1.0], "rgb": _RGB, "bgr": _RGB[::-1], "rgba": [*_RGB, 0], "bgra": [*_RGB[::-1], 0]}
# The bytes in a value, and the share of each of a pixel's values in its grey.
ENCODINGS = {
    **{f"{name}{8 * depth}": (depth, shares) for name, shares in _COLOURS.items() for depth in (1, 2)},
    **{
        f"{8 * depth}UC{len(_COLOURS[name])}": (depth, _COLOURS[name])
        for name in ("mono", "bgr", "bgra")
        for depth in (1, 2)
    },
    **{f"bayer_{order}{8 * depth}": (depth, [1.0]) for order in ("rggb", "bggr", "gbrg", "grbg") for depth in (1, 2)},
    **dict.fromkeys(("yuv422", "uyvy"), (1, [0.0, 1.0])),
    **dict.fromkeys(("yuv422_yuy2", "yuyv"), (1, [1.0, 0.0])),
    **dict.fromkeys(("nv12", "nv21", "nv24"), (1, [1.0])),  # their first plane is the grey
}


def _field_in_tesla(field: list[float]) -> Row:
    """MAVROS calls microgauss tesla, and ArduPilot sends it milligauss or less as gauss. The Earth leaves no doubt."""
    size = math.hypot(*field)
    for tesla_per_unit in (1, 1e-3, 1e-6, 1e-10):
        if 5e-6 < size * tesla_per_unit < 2e-4:
            return [tesla_per_unit * value for value in field]
    return list(field)


def pascals_per_unit(static_pressure: float) -> int:
    """MAVROS hands on both pressures of HIGHRES_IMU as they come, in hPa or in Pa. The static one tells which."""
    return 100 if 0 < static_pressure < 2000 else 1


def _xyz(vector: Any) -> list[float]:
    return [vector.x, vector.y, vector.z]


def sensor_row(sensor: str, message: Any, pitot_pa_per_unit: int) -> Row | None:
    """None for a message that holds no measurement."""
    if sensor == "imu":
        return [*_xyz(message.angular_velocity), *_xyz(message.linear_acceleration)]
    if sensor == "mag":
        return _field_in_tesla(_xyz(message.magnetic_field))
    if sensor == "baro":
        return [message.fluid_pressure * pascals_per_unit(message.fluid_pressure)]
    if sensor == "airspeed":
        if hasattr(message, "airspeed"):
            return [message.airspeed]
        pressure_pa = pitot_pa_per_unit * abs(message.fluid_pressure)
        return [math.sqrt(2 * pressure_pa / 1.225)] if pressure_pa else None  # exactly zero with no pitot tube
    if message.status.status < 0:
        return None
    east, north, up = message.position_covariance[::4].tolist() if message.position_covariance_type else (0, 0, 0)
    sigmas: Row = [math.sqrt(variance) if variance > 0 else "" for variance in ((east + north) / 2, up)]
    return [message.latitude, message.longitude, message.altitude, *sigmas]


def write_frame(message: Any, stem: Path) -> str:
    """Returns the file's name. Raises ValueError for an image that cannot be read."""
    if hasattr(message, "format"):
        file = stem.with_suffix(".png" if message.data[:4].tobytes() == b"\x89PNG" else ".jpg")
        file.write_bytes(message.data.tobytes())
        return file.name
    if message.encoding not in ENCODINGS:
        raise ValueError(f"the encoding '{message.encoding}' is not read; record one of {', '.join(ENCODINGS)}")
    depth, shares = ENCODINGS[message.encoding]
    rows = message.data[: message.height * message.step].reshape(message.height, message.step)
    values = np.ascontiguousarray(rows[:, : message.width * depth * len(shares)])
    pixels = values.view(f"{'>' if message.is_bigendian else '<'}u{depth}").reshape(message.height, message.width, -1)
    grey = pixels @ np.array(shares, np.float32)
    if message.encoding.startswith("bayer"):
        # Weights of 1, 2, 1 each way take a quarter red, half green and a quarter blue at any pixel, and shift nothing.
        padded = np.pad(grey, 1, "reflect")
        columns = padded[:-2] + 2 * padded[1:-1] + padded[2:]
        grey = (columns[:, :-2] + 2 * columns[:, 1:-1] + columns[:, 2:]) / 16
    # All sixteen bits are kept, as only the frames together tell how many of them the camera uses.
    Image.fromarray(np.rint(grey).astype(f"u{depth}")).save(stem.with_suffix(".png"), compress_level=1)
    return stem.with_suffix(".png").name


def camera_yaml(info: Any, is_rectified: bool) -> str | None:
    """None if the camera was not calibrated."""
    matrix, coefficients, projection = (info.k, info.d, info.p) if hasattr(info, "k") else (info.K, info.D, info.P)
    model = "".join(letter for letter in info.distortion_model if letter.isalnum() or letter == "_") or "plumb_bob"
    if is_rectified and projection[0]:
        matrix, coefficients, model = projection.reshape(3, 4)[:, :3].ravel(), coefficients[:0], "plumb_bob"
    if not matrix[0]:
        return None
    return (
        f"image_width: {info.width}\nimage_height: {info.height}\ncamera_matrix: {{data: {matrix.tolist()}}}\n"
        f"distortion_model: {model}\ndistortion_coefficients: {{data: {coefficients.tolist() or [0] * 4}}}\n"
    )
