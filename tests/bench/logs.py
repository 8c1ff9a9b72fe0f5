"""Times the log readers against pyulog and pymavlink, and measures replay's memory on a short and a long log."""

import subprocess
import tempfile
import time
from pathlib import Path

from pymavlink.DFReader import DFReader_binary
from pyulog import ULog
from support.autopilot_logs import dataflash_bytes, ulog_bytes
from support.program import BIN, ROOT
from support.recordings import MadeUpFlight, write_tables

# The libraries too are asked for only the records that Godwit reads.
TOPICS = ["sensor_combined", "vehicle_magnetometer", "vehicle_air_data", "airspeed", "vehicle_gps_position"]
MESSAGES = {"IMU", "MAG", "BARO", "ARSP", "GPS", "GPA"}
REAL_LOGS = [
    "ulog/px4_v1.11_plane_takeoff_2021.ulg",
    "ulog/px4_v1.16_quad_no_fix.ulg",
    "dataflash/copter_3.3dev_flight.bin",
]


def library_cpu_s(log):
    start = time.process_time()
    if log.suffix == ".ulg":
        ULog(str(log), TOPICS)
    else:
        reader = DFReader_binary(str(log))
        while reader.recv_match(type=MESSAGES):
            pass
    return time.process_time() - start


def print_speed(log):
    ours_s = float(subprocess.check_output([BIN / "time_reading", log]))
    theirs_s = min(library_cpu_s(log) for _ in range(3))
    library = "pyulog" if log.suffix == ".ulg" else "pymavlink"
    times = f"godwit {1e3 * ours_s:5.1f} ms  {library:9} {1e3 * theirs_s:6.0f} ms"
    print(f"{log.name:34} {times}  {theirs_s / ours_s:4.0f} times")


def peak_memory_mb(log, out):
    command = ["/usr/bin/time", "-f", "%M", BIN / "godwit", "replay", log, "--out", out, "--deny-gnss", "+100"]
    return int(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()[-1]) / 1024


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for seconds in (400, 4000):
            tables = MadeUpFlight(seconds).tables()
            write_tables(folder / f"made_up_{seconds}_s", tables)
            (folder / f"made_up_{seconds}_s.ulg").write_bytes(ulog_bytes(tables, "2026-06-01"))
            (folder / f"made_up_{seconds}_s.bin").write_bytes(dataflash_bytes(tables, "2026-06-01"))

        print("CPU time to read a log:")
        real = [ROOT.parent / "shared/data/formats" / name for name in REAL_LOGS]
        for log in [*real, folder / "made_up_400_s.ulg", folder / "made_up_400_s.bin"]:
            print_speed(log) if log.exists() else print(f"{log.name:34} skipped: needs ../shared")

        print("Peak memory of replay, for 400 s and 4000 s:")
        for suffix in ("", ".ulg", ".bin"):
            short, long = (peak_memory_mb(folder / f"made_up_{s}_s{suffix}", folder / "out") for s in (400, 4000))
            print(f"{suffix or 'folder':8} {short:.1f} MB and {long:.1f} MB")


if __name__ == "__main__":
    main()
