"""Cuts the streams that tests/jobs/live/test_real_streams.py plays from the rehearsals of `make test-firmware`."""

import lzma

from firmware.rehearsals import KEPT, Rehearsal
from jobs.live.streams import STREAMS, records

AFTER_ARMING_S = 28
# PX4 sends these unasked, at up to 100 Hz, and Godwit reads none.
UNREAD = {30, 31, 32, 36, 62, 65, 83, 85, 87, 141, 231, 331}

for folder in sorted(KEPT.glob("*-odometry--no-camera")):
    flight = Rehearsal(folder)
    armed_s = next(float(line.split()[0]) for line in flight.messages.splitlines() if line.endswith("rehearsal  Armed"))
    kept = b""
    for time_s, record in records((folder / "companion.tlog").read_bytes()):
        if time_s < armed_s + AFTER_ARMING_S and int.from_bytes(record[15:18], "little") not in UNREAD:
            kept += record
    name = flight.summary["firmware"].lower().replace(" ", "-")
    (STREAMS / f"{name}.tlog.xz").write_bytes(lzma.compress(kept, preset=9))
