"""Bags in ROS's conventions, which must replay as the flight that they were made from."""

from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from godwit import InputError
from godwit._bag_messages import write_frame
from godwit.bag import convert
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore
from support.program import Replay, metres_apart
from support.recordings import MadeUpFlight, read_tables, write_tables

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


def as_mavros_sends(store, is_ros1):
    """PX4's pressures in hPa, a field in microgauss, fixes on UTC plus an offset, and the filtered twins."""
    for topic, ns, message in messages(store, is_ros1):
        if topic == "/mag":
            field = message.magnetic_field
            field.x, field.y, field.z = 1e10 * field.x, 1e10 * field.y, 1e10 * field.z
        elif topic.endswith("pressure"):
            message.fluid_pressure /= 100
        elif topic == "/fix":
            message.header.stamp.sec += 1_780_000_000
        names = {
            "/imu": ["/imu/data", "/imu/data_raw"],
            "/fix": ["/global_position/global", "/global_position/raw/fix"],
        }
        if topic not in ("/image", "/compressed", "/info"):
            yield from (("/mavros" + name, ns, message) for name in names.get(topic, [topic]))


def write_bag(path, without=None, source=messages):
    is_ros1 = path.suffix == ".bag"
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    serialize, connections = store.serialize_ros1 if is_ros1 else store.serialize_cdr, {}
    with rosbag1.Writer(path) if is_ros1 else rosbag2.Writer(path, version=8) as bag:
        for topic, ns, message in source(store, is_ros1):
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


def test_a_rectified_topic_takes_the_projection(tmp_path):
    def rectified(store, is_ros1):
        for topic, ns, message in messages(store, is_ros1):
            if topic == "/info":
                message.d[0], message.p[:] = -0.3, [300, 0, 150, 0, 0, 300, 110, 0, 0, 0, 1, 0]
            yield topic.replace("/image", "/image_rect"), ns, message

    convert(write_bag(tmp_path / "ros2", "/compressed", rectified), tmp_path / "log")
    calibration = (tmp_path / "log/mav0/cam0/sensor.yaml").read_text()
    assert "[300.0, 0.0, 150.0, 0.0, 300.0, 110.0," in calibration and "[0, 0, 0, 0]" in calibration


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


def test_a_mavros_bag_gives_the_plain_bags_samples(tmp_path):
    convert(write_bag(tmp_path / "plain.bag"), tmp_path / "plain", {"camera": "none"})
    with pytest.warns(UserWarning, match="gnss stamps are not on the IMU's clock"):
        convert(write_bag(tmp_path / "mavros.bag", source=as_mavros_sends), tmp_path / "mavros")
    plain, mavros = read_tables(tmp_path / "plain"), read_tables(tmp_path / "mavros")
    assert len(plain) == 5
    for name, table in plain.items():
        assert mavros[name].ns.tolist() == table.ns.tolist()
        np.testing.assert_allclose(mavros[name].values, table.values, rtol=1e-12)


def test_ardupilots_change_of_static_pressure_is_not_taken_for_airspeed(tmp_path):
    def climbing(store, is_ros1):
        for topic, ns, message in messages(store, is_ros1):
            if topic.endswith("pressure"):
                message.fluid_pressure = 950 * (topic == "/static_pressure") - (ns / 1e9 - 99) / 4
            if topic.endswith(("pressure", "imu")):
                yield topic, ns, message

    with pytest.warns(UserWarning, match="no pitot tube's"):
        assert convert(write_bag(tmp_path / "a.bag", source=climbing), tmp_path / "log") == {"imu": 801, "baro": 81}


def test_each_encoding_gives_the_grey_that_opencv_does(tmp_path):
    grey = FRAMES[0][1]
    colour = np.dstack([grey, 255 - grey, grey // 2])
    luma, chroma, twelve = cv2.cvtColor(colour, cv2.COLOR_BGR2GRAY), np.full_like(grey, 99), grey.astype("u2") << 4
    mosaic = np.choose((np.indices(grey.shape) % 2).sum(0), [grey // 2, grey, grey // 4]).astype("u1")
    for encoding, stored, expected, tolerance in [
        ("mono16", twelve, twelve, 0),
        ("16UC1", twelve.astype(">u2"), twelve, 0),
        ("8UC3", colour, luma, 1),
        ("rgb16", colour[..., ::-1].astype("u2"), luma, 1),
        ("yuv422", np.dstack([chroma, grey]), grey, 0),
        ("yuv422_yuy2", np.dstack([grey, chroma]), grey, 0),
        ("nv21", np.vstack([grey, chroma[:120]]), grey, 0),
        ("bayer_rggb8", mosaic, cv2.GaussianBlur(mosaic, (3, 3), 0), 1),
    ]:
        data, is_big = np.frombuffer(stored.tobytes(), "u1"), stored.dtype.byteorder == ">"
        image = SimpleNamespace(
            encoding=encoding, width=320, height=240, step=stored[0].nbytes, data=data, is_bigendian=is_big
        )
        written = cv2.imread(str(tmp_path / write_frame(image, tmp_path / "a")), cv2.IMREAD_UNCHANGED)
        assert np.abs(written.astype(int) - expected).max() <= tolerance, encoding
