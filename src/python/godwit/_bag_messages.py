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
# Bytes in a value, and values in a pixel.
ENCODINGS = {
    "mono8": (1, 1),
    "8UC1": (1, 1),
    "mono16": (2, 1),
    "rgb8": (1, 3),
    "bgr8": (1, 3),
    "rgba8": (1, 4),
    "bgra8": (1, 4),
}


def _xyz(vector: Any) -> Row:
    return [vector.x, vector.y, vector.z]


def sensor_row(sensor: str, message: Any) -> Row | None:
    """None for a message that holds no measurement."""
    if sensor == "imu":
        return _xyz(message.angular_velocity) + _xyz(message.linear_acceleration)
    if sensor == "mag":
        return _xyz(message.magnetic_field)
    if sensor == "baro":
        return [message.fluid_pressure]
    if sensor == "airspeed":
        return [
            message.airspeed if hasattr(message, "airspeed") else math.sqrt(2 * abs(message.fluid_pressure) / 1.225)
        ]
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
    depth, channels = ENCODINGS[message.encoding]
    rows = message.data.reshape(message.height, message.step)[:, : message.width * depth * channels]
    pixels = rows.reshape(message.height, message.width, channels, depth)[..., 0 if message.is_bigendian else -1]
    if channels > 1:
        pixels = pixels[..., 2::-1] if message.encoding.startswith("bgr") else pixels[..., :3]
    image = Image.fromarray(np.ascontiguousarray(pixels if channels > 1 else pixels[..., 0]))
    image.convert("L").save(stem.with_suffix(".png"), compress_level=1)
    return stem.with_suffix(".png").name


def camera_yaml(info: Any) -> str | None:
    """None if the camera was not calibrated."""
    matrix, coefficients = (info.k, info.d) if hasattr(info, "k") else (info.K, info.D)
    if not matrix[0]:
        return None
    model = "".join(letter for letter in info.distortion_model if letter.isalnum() or letter == "_") or "plumb_bob"
    return (
        f"image_width: {info.width}\nimage_height: {info.height}\ncamera_matrix: {{data: {matrix.tolist()}}}\n"
        f"distortion_model: {model}\ndistortion_coefficients: {{data: {coefficients.tolist() or [0] * 4}}}\n"
    )
