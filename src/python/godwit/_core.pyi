from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike, NDArray

class InputError(ValueError): ...

def write_whole_folder(path: bytes, fill: Callable[[bytes], None], /) -> None: ...

class Navigator:
    def __init__(
        self,
        config_file: str | None,
        settings: str | None,
        camera: str | None,
        imu: str | None,
        system: str | None,
        map_file: str | None,
        /,
    ) -> None: ...
    def push_imu(self, t_ns: int, rate_b: ArrayLike, force_b: ArrayLike, /) -> None: ...
    def push_mag(self, t_ns: int, field_b_nt: ArrayLike, /) -> None: ...
    def push_baro(self, t_ns: int, pressure_pa: float, temperature_k: float | None, /) -> None: ...
    def push_airspeed(
        self, t_ns: int, speed_mps: float, is_indicated: bool, alpha_rad: float | None, beta_rad: float | None, /
    ) -> None: ...
    def push_gnss(
        self,
        t_ns: int,
        place: ArrayLike,
        velocity_n: ArrayLike | None,
        sigma_horizontal_m: float | None,
        sigma_vertical_m: float | None,
        sigma_velocity_mps: float | None,
        is_jammed: bool,
        is_spoofed: bool,
        /,
    ) -> None: ...
    def push_image(self, t_ns: int, image: NDArray[Any], /) -> None: ...
    def estimate(self) -> dict[str, Any] | None: ...
    def health(self) -> dict[str, tuple[str, int, int, int, int]]: ...
    def warnings(self) -> list[str]: ...
