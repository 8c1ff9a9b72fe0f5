"""Bags in ROS's conventions, which must replay as the flight that they were made from."""

import cv2
import numpy as np
import pytest
from godwit import InputError
from godwit.bag import convert
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore
from support.program import Replay, metres_apart
from support.recordings import MadeUpFlight, write_tables

FLIGHT = MadeUpFlight(8)
TABLES = FLIGHT.tables()
TABLES["gnss0"].columns, TABLES["gnss0"].values = TABLES["gnss0"].columns[:3], TABLES["gnss0"].values[:, :3]
FRAMES = list(FLIGHT.frames())[:6]


def messages(store, is_ros1):
    """Topics, stamps and messages, as MAVROS names them."""

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    def sensor(name, ns, *fields):
        stamp = make("builtin_interfaces/Time", *divmod(int(ns), 10**9))
        return int(ns), make(f"sensor_msgs/{name}", make("std_msgs/Header", *[0] * is_ros1, stamp, ""), *fields)

    def forward_left_up(frd):
        return make("geometry_msgs/Vector3", frd[0], -frd[1], -frd[2])

    def rows(name):
        return zip(TABLES[name].ns, TABLES[name].values, strict=True)

    none, level = np.zeros(9), make("geometry_msgs/Quaternion", 0, 0, 0, 1)
    for ns, row in rows("imu0"):
        yield "/imu", *sensor("Imu", ns, level, none, forward_left_up(row[:3]), none, forward_left_up(row[3:]), none)
    for ns, row in rows("mag0"):
        yield "/mag", *sensor("MagneticField", ns, forward_left_up(row / 1e9), none)
    for ns, row in rows("baro0"):
        yield "/static_pressure", *sensor("FluidPressure", ns, row[0], 0)
        yield "/diff_pressure", *sensor("FluidPressure", ns, 1.225 * 24.05**2 / 2, 0)
    for ns, row in rows("gnss0"):
        yield "/fix", *sensor("NavSatFix", ns, make("sensor_msgs/NavSatStatus", 0, 1), *row, none, 0)
        yield "/fix", *sensor("NavSatFix", ns + 1, make("sensor_msgs/NavSatStatus", -1, 1), 0, 0, 0, none, 0)
    lens, whole = (
        np.array([350, 0, 159.5, 0, 350, 119.5, 0, 0, 1]),
        make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False),
    )
    yield (
        "/info",
        *sensor("CameraInfo", 10**11, 240, 320, "plumb_bob", np.zeros(5), lens, none, np.zeros(12), 0, 0, whole),
    )
    for ns, grey in FRAMES:
        padded = np.pad(np.dstack([grey, grey, 0 * grey]).reshape(240, 960), ((0, 0), (0, 4)))
        yield "/image", *sensor("Image", ns, 240, 320, "bgr8", 0, 964, padded.ravel())
        yield "/compressed", *sensor("CompressedImage", ns, "png", cv2.imencode(".png", grey)[1].ravel())


def write_bag(path, without=None):
    is_ros1 = path.suffix == ".bag"
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    serialize, connections = store.serialize_ros1 if is_ros1 else store.serialize_cdr, {}
    with rosbag1.Writer(path) if is_ros1 else rosbag2.Writer(path, version=8) as bag:
        for topic, ns, message in messages(store, is_ros1):
            if topic == without:
                continue
            if topic not in connections:
                connections[topic] = bag.add_connection(topic, message.__msgtype__, typestore=store)
            bag.write(connections[topic], ns + 5 * 10**6, serialize(message, message.__msgtype__))
    return path


@pytest.mark.parametrize(("name", "camera", "brightness"), [("ros1.bag", "/image", 0.701), ("ros2", "/compressed", 1)])
def test_a_bag_replays_as_its_flight(name, camera, brightness, tmp_path):
    counts = convert(write_bag(tmp_path / name), tmp_path / "log", {"camera": camera})
    assert counts == {"imu": 801, "mag": 161, "baro": 81, "airspeed": 81, "gnss": 41, "camera": 6}
    ns, grey = FRAMES[3]
    assert cv2.imread(str(tmp_path / f"log/mav0/cam0/data/{ns}.png"), 0) == pytest.approx(brightness * grey, abs=1)

    (tmp_path / "year.yaml").write_text("decimal_year: 2026\n")
    flags = "--system", "ins", "--deny-gnss", "+4", "--config", tmp_path / "year.yaml"
    direct = Replay(write_tables(tmp_path / "direct", TABLES), tmp_path / "a", *flags).rows
    converted = Replay(tmp_path / "log", tmp_path / "b", *flags).rows
    assert metres_apart(direct, converted).max() < 0.01
    assert converted["yaw_deg"] == pytest.approx(direct["yaw_deg"], abs=0.01)
    assert Replay(tmp_path / "log", tmp_path / "c").summary["frames"] == 6


def test_bad_bags_are_refused_and_nothing_is_written(tmp_path):
    bag = write_bag(tmp_path / "whole.bag")
    (tmp_path / "cut.bag").write_bytes(bag.read_bytes()[:100_000])
    for source, topics, message in [
        (bag, {}, "/compressed and /image could each be the camera; choose with --camera"),
        (bag, {"imu": "/mag"}, "'/mag' is no imu topic; the bag has /imu"),
        (tmp_path / "cut.bag", {}, "cut.bag: is not a whole ROS bag"),
        (tmp_path / "missing", {}, "missing: no such file"),
    ]:
        with pytest.raises(InputError, match=message):
            convert(source, tmp_path / "log", topics)
        assert not any((tmp_path / "log").iterdir())
    convert(bag, tmp_path / "log", {"camera": "none"})
    with pytest.raises(InputError, match="exists already"):
        convert(bag, tmp_path / "log", {"camera": "none"})
