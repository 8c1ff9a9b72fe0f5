"""What real firmware sent, as a .tlog, against pymavlink's reading of it."""

import lzma

import numpy as np
import pytest
from jobs.live.streams import STREAMS, records
from pymavlink.dialects.v20 import common
from support.program import Replay, inspect


def tlog_bytes(name):
    return lzma.decompress((STREAMS / f"{name}.tlog.xz").read_bytes())


def messages_of(tlog, kind):
    """Only records of this kind are decoded, as pymavlink is slow."""
    parser, wanted = common.MAVLink(None), getattr(common, f"MAVLINK_MSG_ID_{kind}")
    packets = [record[8:] for _, record in records(tlog)]
    ids = [int.from_bytes(packet[7:10], "little") if packet[0] == 0xFD else packet[5] for packet in packets]
    return [parser.decode(bytearray(packet)) for packet, one in zip(packets, ids, strict=True) if one == wanted]


@pytest.mark.parametrize("name", ["ardupilot-4.5.7", "ardupilot-4.7.0", "px4-1.14.3", "px4-1.17.0"])
def test_a_telemetry_log_replays_along_the_autopilots_own_track(name, tmp_path):
    (tmp_path / "log").write_bytes(tlog := tlog_bytes(name))
    run = Replay(tmp_path / "log", tmp_path / "out", "--deny-gnss", "landing-8")
    assert all(run.summary["health"][sensor]["used"] > 50 for sensor in ("imu", "mag", "baro", "airspeed", "gnss"))
    assert "damaged" not in run.warnings and "date" not in run.warnings
    own = messages_of(tlog, "GLOBAL_POSITION_INT")[-2]
    lat, lon = (
        np.interp(own.time_boot_ms / 1e3, run.rows["t_s"], run.rows[column]) for column in ("lat_deg", "lon_deg")
    )
    assert not run.lines[-1].endswith("gnss") and run.summary["outage"]["distance_m"] > 150
    assert 111_200 * np.hypot(lat - own.lat / 1e7, (lon - own.lon / 1e7) * np.cos(np.radians(lat))) < 20


def test_damage_costs_only_the_records_that_it_touches(tmp_path):
    tlog = tlog_bytes("ardupilot-4.5.7")
    (tmp_path / "whole.tlog").write_bytes(tlog)
    whole = inspect(tmp_path / "whole.tlog")
    assert whole["format"] == "tlog"
    assert whole["sensors"]["imu"]["samples"] == len({imu.time_usec for imu in messages_of(tlog, "RAW_IMU")})
    middle = len(tlog) // 2
    (tmp_path / "damaged.tlog").write_bytes(b"junk" + tlog[:middle] + b"\xfd" * 100 + tlog[middle + 50 : -5])
    damaged = inspect(tmp_path / "damaged.tlog")
    assert 0 <= whole["sensors"]["imu"]["samples"] - damaged["sensors"]["imu"]["samples"] <= 3
    assert "skipped a damaged or cut-off record at byte 0 (3 in all)" in damaged["warnings"][0]
