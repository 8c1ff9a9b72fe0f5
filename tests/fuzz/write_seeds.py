"""write_seeds.py FOLDER: writes small valid inputs for the fuzzer to start from."""

import struct
import sys
import tempfile
from pathlib import Path

from pymavlink.dialects.v20 import common
from support.autopilot_logs import dataflash_bytes, ulog_bytes
from support.recordings import CAMERA_YAML, MadeUpFlight, write_tables

# In the order of feed_parsers.hpp.
PARSERS = ["ulog", "camera", "config", "body", "sensor", "imu0", "mag0", "baro0", "airspeed0", "gnss0", "cam0"]
PARSERS += ["dataflash", "scenario", "map", "mavlink"]
TEXTS = [
    ("camera", CAMERA_YAML),
    (
        "camera",
        "cam0: {T_cam_imu: [[0,1,0,0],[-1,0,0,0],[0,0,1,0]], timeshift_cam_imu: 0.1, resolution: [64, 48], "
        "camera_matrix: [50,0,32,0,50,24,0,0,1], fisheye_model: 1, distortion_coeffs: [0,0,0,0]}\n",
    ),
    ("config", "system: ins\ngnss: {delay_s: 0.2}\nalignment: {R_n_b: [1,0,0,0,1,0,0,0,1]}\n"),
    ("body", "version: 1\ndate: 2013-11-29\n"),
    ("sensor", "gyroscope_noise_density: 1e-4\n"),
    (
        "scenario",
        "base: field\ntime: {gnss_return_s: .inf}\n"
        "mission: {leg_s: {from: 5, to: 9}, wait_s: {mean: 9, sigma: 1, min: 8}}\n"
        "camera: {k1: -0.1}\nground: {land: town, dem: a.tif}\nfaults: {blank_frames: {from_s: 1, to_s: 2}}\n",
    ),
    ("cam0", 'Title\n"t_s";filename\r\n1,5;"a""b.png"\r\n1,6;c.png\r\n'),
]


def ulog_extras():
    """A parameter, a dropout, a nested layout and a sync message, which ulog_bytes() never writes."""
    messages = [
        (b"P", b"\x14float EKF2_ASP_DELAY" + struct.pack("<f", 100)),
        (b"O", b"\x1e\x00"),
        (b"F", b"vehicle_imu:uint64_t timestamp;airspeed[2] a;float[3] delta_angle;uint8_t[2] _padding0;"),
        (b"A", b"\x00\x09\x00vehicle_imu"),
        (b"D", b"\x09\x00" + bytes(44)),
        (b"S", b"\x2f\x73\x13\x20\x25\x0c\xbb\x12"),
    ]
    return b"".join(struct.pack("<Hc", len(body), kind) + body for kind, body in messages)


def dataflash_extras():
    """A parameter and a receiver's accuracy."""
    definition = struct.Struct("<3sBB4s16s64s")
    return b"".join(
        [
            definition.pack(b"\xa3\x95\x80", 9, 23, b"PARM", b"Nf", b"Name,Value"),
            struct.pack("<3s16sf", b"\xa3\x95\x09", b"EK3_HGT_DELAY", 60),
            definition.pack(b"\xa3\x95\x80", 10, 13, b"GPA", b"QC", b"TimeUS,HAcc"),
            struct.pack("<3sQH", b"\xa3\x95\x0a", 100_400_000, 150),
        ]
    )


def map_bytes():
    """An even tile of imagery and one of elevations. Each is a Zstandard frame with a single run."""
    data, index = struct.pack("<8sIIddd", b"GODWITMP", 1, 129, 0.8, 0.1, 2), b""
    for layer, size in ((-1, 2 * 129 * 129), (0, 129 * 129)):
        frame = struct.pack("<IBI", 0xFD2FB528, 0xA0, size) + (size << 3 | 3).to_bytes(3, "little") + b"\x01"
        index += struct.pack("<iiiIQ", layer, 0, 0, len(frame), len(data))
        data += frame
    return data + index + struct.pack("<QQ8s", len(data), 2, b"GODWITMP")


def mavlink_streams():
    """The same messages as they go over a link, and as feed_mavlink() takes them bare."""
    link = common.MAVLink(None)
    messages = [
        link.gps_raw_int_encode(1_000_000, 3, 480_000_000, 10_000_000, 100_000, 100, 100, 2000, 9000, 12),
        link.scaled_pressure_encode(1000, 1000, 2.5, 2000),
        link.vfr_hud_encode(20, 20, 90, 50, 100, 0),
        link.raw_imu_encode(1_000_000, 0, 0, -1000, 0, 0, 0, 200, 0, 400),
        *(
            link.highres_imu_encode(t, 0, 0, -9.8, 0, 0, 0, 0.2, 0, 0.4, 1000, 2, 0, 20, 8191)
            for t in (10**6, 1_010_000)
        ),
    ]
    frames = [message.pack(link) for message in messages]
    return b"".join(frames), b"".join(frame[7:9] + frame[1:2] + frame[10:-2] for frame in frames)


def main():
    tables = {name: table.rows(slice(3)) for name, table in MadeUpFlight(1).tables().items()}
    seeds = [
        ("ulog", ulog_bytes(tables, "2026-06-01") + ulog_extras()),
        ("dataflash", dataflash_bytes(tables, "2026-06-01") + dataflash_extras()),
        ("map", map_bytes()),
        *(("mavlink", stream) for stream in mavlink_streams()),
        *((parser, text.encode(encoding)) for parser, text in TEXTS for encoding in ("utf-8", "utf-16")),
    ]
    with tempfile.TemporaryDirectory() as name:
        files = write_tables(Path(name), tables).glob("mav0/*/data.csv")
        seeds += [(file.parent.name, file.read_bytes()) for file in files]
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for number, (parser, data) in enumerate(seeds):
        (folder / f"seed-{number}").write_bytes(bytes([PARSERS.index(parser)]) + data)


if __name__ == "__main__":
    main()
