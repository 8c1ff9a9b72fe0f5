"""Writes a recording's tables as a ULog or a DataFlash log."""

import struct
from datetime import UTC, datetime

import numpy as np

ULOG_TYPES = {"Q": "uint64_t", "f": "float", "3f": "float[3]", "d": "double", "B": "uint8_t"}
FLASH_CODES = str.maketrans("Le", "ii")


def unix_s(date):
    return datetime.fromisoformat(date).replace(tzinfo=UTC).timestamp()


def pressure_pa(table):
    if table.columns[0].startswith("pressure"):
        return table.values[:, 0]
    return 101325 * (1 - 0.0065 * table.values[:, 0] / 288.15) ** 5.25588


def field_gauss(table):
    return table.values * (1e-5 if "nT" in table.columns[0] else 1)


def indicated_mps(tables):
    table, baro = tables["airspeed0"], tables["baro0"]
    if table.columns[0].startswith("indicated"):
        return table.values[:, 0]
    density = np.interp(table.ns, baro.ns, baro.values[:, 0] / 287.053 / baro.values[:, 1])
    return table.values[:, 0] * np.sqrt(density / 1.225)


def in_time_order(streams):
    """Joins (stamps, records) pairs as a logger would."""
    stamped = [pair for stamps, records in streams for pair in zip(stamps.tolist(), records, strict=True)]
    return b"".join(record for _, record in sorted(stamped, key=lambda pair: pair[0]))


def ulog_bytes(tables, date):
    def message(kind, body):
        return struct.pack("<Hc", len(body), kind) + body

    gnss = tables["gnss0"].values
    sigmas = gnss[:, 6:9] if gnss.shape[1] > 6 else np.zeros((len(gnss), 3))
    gnss_fields = (
        "d latitude_deg,d longitude_deg,d altitude_msl_m,f vel_n_m_s,f vel_e_m_s,f vel_d_m_s,f eph,f epv,"
        "f s_variance_m_s,Q time_utc_usec,B fix_type,B vel_ned_valid"
    )
    gnss_rows = [[*row, int(unix_s(date) * 1e6), 3, 1] for row in np.hstack([gnss[:, :6], sigmas]).tolist()]
    topics = [
        ("imu0", "sensor_combined", "3f gyro_rad,3f accelerometer_m_s2", tables["imu0"].values.tolist()),
        ("mag0", "vehicle_magnetometer", "3f magnetometer_ga", field_gauss(tables["mag0"]).tolist()),
        ("baro0", "vehicle_air_data", "f baro_pressure_pa", pressure_pa(tables["baro0"])[:, None].tolist()),
        ("airspeed0", "airspeed", "f indicated_airspeed_m_s", indicated_mps(tables)[:, None].tolist()),
        ("gnss0", "vehicle_gps_position", gnss_fields, gnss_rows),
    ]
    formats, subscriptions, streams = b"", b"", []
    for number, (sensor, topic, fields, rows) in enumerate(topics):
        fields = [field.split() for field in f"Q timestamp,{fields}".split(",")]
        formats += message(b"F", f"{topic}:{''.join(f'{ULOG_TYPES[code]} {name};' for code, name in fields)}".encode())
        subscriptions += message(b"A", struct.pack("<BH", 0, number) + topic.encode())
        layout = struct.Struct("<H" + "".join(code for code, _ in fields))
        stamps = tables[sensor].ns // 1000
        records = [message(b"D", layout.pack(number, us, *row)) for us, row in zip(stamps.tolist(), rows, strict=True)]
        streams.append((stamps, records))
    head = b"ULog\x01\x12\x35\x01" + bytes(8) + message(b"B", bytes(40))
    return head + formats + subscriptions + in_time_order(streams)


def dataflash_bytes(tables, date):
    def definition(number, size, *texts):
        return struct.pack("<3sBB4s16s64s", b"\xa3\x95\x80", number, size, *(text.encode() for text in texts))

    week, second = divmod(int(unix_s(date)) - 315_964_800, 604_800)
    gnss_rows = [
        [3, 1000 * second, week, round(lat * 1e7), round(lon * 1e7), round(alt * 100)]
        + [np.hypot(north, east), np.degrees(np.arctan2(east, north)) % 360, down]
        for lat, lon, alt, north, east, down in tables["gnss0"].values[:, :6].tolist()
    ]
    milligauss = np.rint(1000 * field_gauss(tables["mag0"])).astype(int)
    messages = [
        ("imu0", "IMU", "ffffff", "GyrX,GyrY,GyrZ,AccX,AccY,AccZ", tables["imu0"].values.tolist()),
        ("mag0", "MAG", "hhh", "MagX,MagY,MagZ", milligauss.tolist()),
        ("baro0", "BARO", "f", "Press", pressure_pa(tables["baro0"])[:, None].tolist()),
        ("airspeed0", "ARSP", "f", "Airspeed", indicated_mps(tables)[:, None].tolist()),
        ("gnss0", "GPS", "BIHLLefff", "Status,GMS,GWk,Lat,Lng,Alt,Spd,GCrs,VZ", gnss_rows),
    ]
    formats, streams = definition(0x80, 89, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns"), []
    for number, (sensor, name, codes, fields, rows) in enumerate(messages, 1):
        layout = struct.Struct("<2sBQB" + codes.translate(FLASH_CODES))
        formats += definition(number, layout.size, name, "QB" + codes, "TimeUS,I," + fields)
        stamps = tables[sensor].ns // 1000
        records = [layout.pack(b"\xa3\x95", number, us, 0, *row) for us, row in zip(stamps.tolist(), rows, strict=True)]
        streams.append((stamps, records))
    return formats + in_time_order(streams)
