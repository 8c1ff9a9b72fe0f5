import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from godwit import _core

StrPath = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Estimate:
    """n is north-east-down, and b the body's forward-right-down."""

    t_ns: int
    lat_deg: float
    lon_deg: float
    alt_m: float
    velocity_n: NDArray[np.float64]
    R_n_b: NDArray[np.float64]
    radius95_m: float | None
    aiding: str
    wind_n: NDArray[np.float64] | None
    resets: int
    phase: str = "standing"
    covariance_n: NDArray[np.float64] | None = None
    """9 by 9: of position, velocity and attitude, each north, east and down. None where the radius is."""


class SensorHealth(NamedTuple):
    state: str
    received: int
    used: int
    skipped: int
    rejected: int


def as_yaml(settings: Mapping[str, Any]) -> str:
    """JSON is YAML."""

    def plain(value: object) -> object:
        return os.fspath(value) if isinstance(value, os.PathLike) else np.asarray(value, float).tolist()

    return json.dumps(dict(settings), default=plain, ensure_ascii=False)


def _name(path: StrPath | None) -> str | None:
    return None if path is None else os.fspath(path)


class Navigator:
    """Turns sensor samples into a position, velocity and attitude.

    Push each sensor's samples in order of time, in nanoseconds on any one clock. A fix or a frame may be two seconds
    older than the last IMU sample. A bad sample is skipped and counted.
    """

    def __init__(
        self,
        config: StrPath | Mapping[str, Any] | None = None,
        *,
        system: str | None = None,
        camera: StrPath | None = None,
        imu: StrPath | None = None,
        map: StrPath | None = None,
    ) -> None:
        """`config` is a configuration file or its content; `camera` and `imu` are calibration files.

        `map` is a file from `godwit map`.
        """
        file, text = (None, as_yaml(config)) if isinstance(config, Mapping) else (_name(config), None)
        self._core = _core.Navigator(file, text, _name(camera), _name(imu), system, _name(map))

    def push_imu(self, t_ns: int, rate_b: ArrayLike, specific_force_b: ArrayLike) -> None:
        """In rad/s and m/s^2. The force is (0, 0, -9.8) when level and at rest."""
        self._core.push_imu(t_ns, rate_b, specific_force_b)

    def push_mag(self, t_ns: int, field_b_nt: ArrayLike) -> None:
        self._core.push_mag(t_ns, field_b_nt)

    def push_baro(self, t_ns: int, pressure_pa: float, air_temperature_k: float | None = None) -> None:
        self._core.push_baro(t_ns, pressure_pa, air_temperature_k)

    def push_airspeed(
        self,
        t_ns: int,
        airspeed_mps: float,
        *,
        is_indicated: bool = False,
        alpha_rad: float | None = None,
        beta_rad: float | None = None,
    ) -> None:
        self._core.push_airspeed(t_ns, airspeed_mps, is_indicated, alpha_rad, beta_rad)

    def push_gnss(
        self,
        t_ns: int,
        lat_deg: float,
        lon_deg: float,
        alt_m: float,
        velocity_n: ArrayLike | None = None,
        *,
        sigma_horizontal_m: float | None = None,
        sigma_vertical_m: float | None = None,
        sigma_velocity_mps: float | None = None,
        is_jammed: bool = False,
        is_spoofed: bool = False,
    ) -> None:
        """The velocity's last part may be NaN."""
        sigmas = sigma_horizontal_m, sigma_vertical_m, sigma_velocity_mps
        self._core.push_gnss(t_ns, (lat_deg, lon_deg, alt_m), velocity_n, *sigmas, is_jammed, is_spoofed)

    def push_image(self, t_ns: int, image: NDArray[np.uint8]) -> None:
        """Grey, with the shape (height, width), stamped at the middle of its exposure."""
        self._core.push_image(t_ns, np.ascontiguousarray(image))

    def estimate(self) -> Estimate | None:
        """None until navigation has started, which takes a position and half a second of IMU samples."""
        fields = self._core.estimate()
        if fields is None:
            return None
        for name, value in fields.items():
            fields[name] = np.array(value) if isinstance(value, list) else value
        return Estimate(**fields)

    def health(self) -> dict[str, SensorHealth]:
        return {sensor: SensorHealth(*row) for sensor, row in self._core.health().items()}

    def warnings(self) -> list[str]:
        return self._core.warnings()
