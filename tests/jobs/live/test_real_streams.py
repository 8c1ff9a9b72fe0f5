"""`live` on what real firmware said. A recording does not answer, so `make test-firmware` tests the rest."""

import lzma

import numpy as np
import pytest
from jobs.live.mock_autopilot import Bench, mav
from jobs.live.streams import STREAMS, records
from jobs.live.tracks import metres_per_degree
from support.recordings import read_tables

OUTAGE_S = 8


@pytest.mark.parametrize(
    ("name", "imu_hz", "frame"),
    [("ardupilot-4.5.7", 100, 20), ("ardupilot-4.7.0", 100, 20), ("px4-1.14.3", 190, 1), ("px4-1.17.0", 190, 1)],
)
def test_it_reads_every_sensor_and_stays_with_the_autopilot(name, imu_hz, frame, tmp_path):
    stream, parser = list(records(lzma.decompress((STREAMS / f"{name}.tlog.xz").read_bytes()))), mav.MAVLink(None)
    parser.robust_parsing = True
    told, imu_samples = {}, 0
    with Bench("--send", "auto", "--record", tmp_path) as bench:
        for time_s, record in stream:
            kind = ""
            for message in parser.parse_buffer(record[8:]) or []:
                told.setdefault(kind := message.get_type(), []).append(message)
            if kind != "GPS_RAW_INT" or time_s < stream[-1][0] - OUTAGE_S:
                bench.wire.write(record[8:])
            if kind in ("RAW_IMU", "HIGHRES_IMU") and (imu_samples := imu_samples + 1) % 20 == 0:
                bench.catch_up()
        bench.catch_up()
        bench.wait_until(lambda: name in bench.said.lower().replace(" ", "-"))
        summary = bench.stop()
        assert "set-up" not in bench.said and "airspeed was" not in bench.said, bench.said
    assert summary["link"]["unread_bytes"] == 0

    tables = read_tables(tmp_path)
    last = {sensor: table.values[table.ns > tables["imu0"].ns[-1] - 1e10] for sensor, table in tables.items()}
    assert len(last["imu0"]) > 9.5 * imu_hz and min(len(last[sensor]) for sensor in ("mag0", "baro0", "airspeed0")) > 80
    assert np.linalg.norm(last["imu0"][:, 3:].mean(0)) == pytest.approx(10, abs=1)
    assert np.linalg.norm(last["mag0"], axis=1).mean() == pytest.approx(49_000, rel=0.12)
    assert 95_000 < last["baro0"][:, 0].mean() < 102_000 and 18 < last["airspeed0"][:, 0].mean() < 34

    sent, own, origin = bench.of_kind("ODOMETRY")[-1], told["GLOBAL_POSITION_INT"][-1], told["GPS_GLOBAL_ORIGIN"][-1]
    own_ne = (
        np.multiply([own.lat - origin.latitude, own.lon - origin.longitude], metres_per_degree(own.lat / 1e7)) / 1e7
    )
    own_ne += np.array([own.vx, own.vy]) / 100 * (sent.time_usec / 1e6 - own.time_boot_ms / 1e3)
    assert (sent.frame_id, sent.quality) == (frame, 100)
    assert np.linalg.norm(own_ne) > 400 and np.linalg.norm([sent.x, sent.y] - own_ne) < 20
