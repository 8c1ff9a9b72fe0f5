"""Converts a ROS 1 or ROS 2 bag to a recording folder."""

import argparse
import os
import sys
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from itertools import islice, pairwise
from pathlib import Path
from statistics import median_low
from typing import Any, TextIO

from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from godwit._bag_messages import COLUMNS, camera_yaml, pascals_per_unit, sensor_row, write_frame
from godwit._core import InputError, write_whole_folder
from godwit._navigator import StrPath

__all__ = ["convert"]

_TYPES = {
    "imu": ["Imu"],
    "mag": ["MagneticField"],
    "baro": ["FluidPressure"],
    "airspeed": ["VFR_HUD", "VfrHud", "FluidPressure"],
    "gnss": ["NavSatFix"],
    "camera": ["Image", "CompressedImage"],
    "camera_info": ["CameraInfo"],
}
# The values stay as they are, so that a Kalibr calibration against this IMU still holds.
_FLU_MOUNT = "T_BS: {data: [1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1]}\n"
# Of each pair that MAVROS publishes, the first is the sensor's own, and the second has been through the autopilot.
_MAVROS_TWINS = [
    ("/imu/data_raw", "/imu/data"),
    ("/raw/fix", "/global_position/global"),
    ("/diff_pressure", "/vfr_hud"),
]
_FURTHEST_STAMP_NS = 10 * 10**9  # no queue holds a message so long


def _choose_topics(types: Mapping[str, str], given: Mapping[str, str]) -> dict[str, str]:
    """From each topic to its sensor."""
    if unknown := set(given) - set(_TYPES):
        raise ValueError(f"'{unknown.pop()}' is not a sensor; give one of {', '.join(_TYPES)}")
    chosen: dict[str, str] = {}
    for sensor, kinds in _TYPES.items():
        fitting = sorted(topic for topic, kind in types.items() if kind in kinds)
        if sensor in given:
            if given[sensor] not in [*fitting, "none"]:
                raise ValueError(f"'{given[sensor]}' is no {sensor} topic; the bag has {', '.join(fitting) or 'none'}")
            fitting = [topic for topic in fitting if topic == given[sensor]]
        else:  # MAVROS gives both pressures one type
            is_pitot = sensor == "airspeed"
            fitting = [t for t in fitting if types[t] != "FluidPressure" or ("diff" in t) == is_pitot]
            for own, filtered in _MAVROS_TWINS:
                if any(topic.endswith(own) for topic in fitting):
                    fitting = [topic for topic in fitting if not topic.endswith(filtered)]
        if len(fitting) > 1:
            raise ValueError(
                f"{' and '.join(fitting)} could each be the {sensor}; choose with --{sensor.replace('_', '-')}"
            )
        chosen |= dict.fromkeys(fitting, sensor)
    if "imu" not in chosen.values():
        raise ValueError("there is no sensor_msgs/Imu topic; every system needs one")
    return chosen


def _messages(reader: AnyReader, sensors: Mapping[str, str]) -> Iterator[tuple[str, int, Any]]:
    """Each with its sensor, and the time at which it was recorded."""
    if connections := [c for c in reader.connections if c.topic in sensors]:
        for connection, received_ns, raw in reader.messages(connections):
            yield sensors[connection.topic], received_ns, reader.deserialize(raw, connection.msgtype)


def _stamp_ns(message: Any) -> int:  # noqa: ANN401
    return int(message.header.stamp.sec) * 10**9 + int(message.header.stamp.nanosec)


def _pitot_follows_the_barometer(messages: Iterable[tuple[str, int, Any]]) -> bool:
    """ArduPilot's HIGHRES_IMU has the change of static pressure since take-off in the pitot tube's place."""
    stamped: dict[int, dict[str, float]] = {}
    for sensor, _, message in messages:
        if hasattr(message, "fluid_pressure"):
            stamped.setdefault(_stamp_ns(message), {})[sensor] = message.fluid_pressure
    pairs = [(both["baro"], both["airspeed"]) for both in stamped.values() if len(both) == 2]
    steps = [(now[0] - last[0], now[1] - last[1]) for last, now in pairwise(pairs) if now[0] != last[0]]
    return sum(abs(pitot - static) < 0.05 * abs(static) for static, pitot in steps) > len(steps) / 4 > 2


class _Clock:
    """Keeps the headers' times where they share the IMU's clock, and moves the others onto it by when they came.

    MAVROS adds its own offset to a fix that PX4 has stamped with UTC, and a driver may leave a stamp at zero or count
    from its own start.
    """

    def __init__(self, imu: Iterable[tuple[str, int, Any]]) -> None:
        lags_ns = [received_ns - _stamp_ns(m) for _, received_ns, m in islice(imu, 500) if _stamp_ns(m)]
        self.lag_ns = median_low(lags_ns) if lags_ns else 0
        self.moved: Counter[str] = Counter()

    def time_ns(self, sensor: str, received_ns: int, stamp_ns: int) -> int:
        if stamp_ns and abs(received_ns - self.lag_ns - stamp_ns) < _FURTHEST_STAMP_NS:
            return stamp_ns
        self.moved[sensor] += 1
        return received_ns - self.lag_ns


def _write(reader: AnyReader, sensors: Mapping[str, str], root: Path, is_frd: bool) -> Counter[str]:
    counts: Counter[str] = Counter()
    tables: dict[str, TextIO] = {}
    calibration = None
    is_rectified = any("image_rect" in topic for topic, sensor in sensors.items() if sensor == "camera")

    def only(*wanted: str) -> Iterator[tuple[str, int, Any]]:
        return _messages(reader, {topic: sensor for topic, sensor in sensors.items() if sensor in wanted})

    if _pitot_follows_the_barometer(only("baro", "airspeed")):
        warnings.warn(
            "the differential pressure is no pitot tube's; if there is one, give --airspeed its VFR_HUD", stacklevel=3
        )
        sensors = {topic: sensor for topic, sensor in sensors.items() if sensor != "airspeed"}
    clock = _Clock(only("imu"))
    pitot_pa_per_unit = next(
        (pascals_per_unit(m.fluid_pressure) for _, _, m in only("baro") if m.fluid_pressure > 0), 1
    )
    with ExitStack() as files:
        for sensor, received_ns, message in _messages(reader, sensors):
            if sensor == "camera_info":
                calibration = calibration or camera_yaml(message, is_rectified)
                continue
            t_ns = clock.time_ns(sensor, received_ns, _stamp_ns(message))
            folder = root / ("cam0" if sensor == "camera" else f"{sensor}0")
            if sensor not in tables:
                (folder / "data" if sensor == "camera" else folder).mkdir(parents=True)
                tables[sensor] = files.enter_context(open(folder / "data.csv", "w", encoding="utf-8"))
                print("#timestamp [ns]", *COLUMNS[sensor], sep=",", file=tables[sensor])
                if sensor in ("imu", "mag") and not is_frd:
                    (folder / "sensor.yaml").write_text(_FLU_MOUNT)
            row = (
                [write_frame(message, folder / "data" / str(t_ns))]
                if sensor == "camera"
                else sensor_row(sensor, message, pitot_pa_per_unit)
            )
            if row is not None:
                print(t_ns, *row, sep=",", file=tables[sensor])
                counts[sensor] += 1
    if calibration and "camera" in tables:
        (root / "cam0" / "sensor.yaml").write_text(calibration)
    for sensor, count in clock.moved.items():
        warnings.warn(
            f"{count} {sensor} stamps are not on the IMU's clock; their times of arrival are used", stacklevel=3
        )
    return counts


def convert(
    bag: StrPath, folder: StrPath, topics: Mapping[str, str] | None = None, *, is_frd: bool = False
) -> dict[str, int]:
    """Returns how many samples each sensor has. Raises InputError, and then writes nothing.

    `topics` names the topic of a sensor that has several, or "none". The IMU and the compass are taken as forward,
    left, up, which is the rule in ROS, unless `is_frd`.
    """
    root = Path(folder, "mav0")
    if root.exists():
        raise InputError(f"{root}: exists already; remove it, or convert to another folder")
    if not Path(bag).exists():
        raise InputError(f"{bag}: no such file or folder; name a .bag file, or a ROS 2 bag's folder")
    try:
        root.parent.mkdir(parents=True, exist_ok=True)
    except OSError as fault:
        raise InputError(f"{folder}: cannot be made a folder ({fault.strerror}); choose another") from fault
    counts: dict[str, int] = {}

    def fill(path: bytes) -> None:
        partial = Path(os.fsdecode(path))
        with ExitStack() as stack:
            try:
                reader = stack.enter_context(AnyReader([Path(bag)], default_typestore=get_typestore(Stores.LATEST)))
            except Exception as fault:  # each storage format has errors of its own
                raise InputError(f"{bag}: is not a whole ROS bag ({fault}); copy it again, or reindex it") from fault
            try:
                types = {c.topic: c.msgtype.rsplit("/", 1)[-1] for c in reader.connections if c.msgcount}
                counts.update(_write(reader, _choose_topics(types, topics or {}), partial, is_frd))
            except OSError:
                raise
            except Exception as fault:
                raise InputError(f"{bag}: {fault}") from fault
        (partial / "body.yaml").write_text("version: 1\n")

    write_whole_folder(os.fsencode(root), fill)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser("python -m godwit.bag", description=__doc__)
    parser.add_argument("bag", help="a .bag file, or a ROS 2 bag's folder")
    parser.add_argument("folder", help="where the recording goes")
    parser.add_argument("--frd", action="store_true", help="the IMU's axes are forward, right, down")
    for sensor in _TYPES:
        parser.add_argument("--" + sensor.replace("_", "-"), metavar="TOPIC", help="if there are several; or 'none'")
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    given = vars(parser.parse_args())
    try:
        topics = {sensor: given[sensor] for sensor in _TYPES if given[sensor] is not None}
        counts = convert(given["bag"], given["folder"], topics, is_frd=given["frd"])
    except (InputError, OSError) as fault:
        parser.exit(2 if isinstance(fault, InputError) else 1, f"godwit: {fault}\n")
    print("Wrote", ", ".join(f"{count} {sensor}" for sensor, count in counts.items()), "samples.", file=sys.stderr)


if __name__ == "__main__":
    main()
