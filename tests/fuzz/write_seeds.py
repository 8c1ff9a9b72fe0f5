"""write_seeds.py FOLDER: writes small valid inputs for the fuzzer to start from."""

import struct
import sys
import tempfile
from pathlib import Path

from support.autopilot_logs import dataflash_bytes, ulog_bytes
from support.recordings import CAMERA_YAML, MadeUpFlight, write_tables

# In the order of feed_parsers.hpp.
PARSERS = ["log", "camera", "config", "body", "sensor", "imu0", "mag0", "baro0", "airspeed0", "gnss0", "cam0"]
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


def main():
    tables = {name: table.rows(slice(3)) for name, table in MadeUpFlight(1).tables().items()}
    seeds = [
        ("log", ulog_bytes(tables, "2026-06-01") + ulog_extras()),
        ("log", dataflash_bytes(tables, "2026-06-01") + dataflash_extras()),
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
