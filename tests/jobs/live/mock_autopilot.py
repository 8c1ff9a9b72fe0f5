"""An autopilot made of pymavlink, which shares no code with the product, and a `godwit live` to talk to."""

import json
import os
import select
import signal
import socket
import struct
import subprocess
import tempfile
import time
from dataclasses import dataclass

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as mav
from support.program import BIN

PATIENCE_S = 20
PX4, ARDUPILOT, GENERIC = mav.MAV_AUTOPILOT_PX4, mav.MAV_AUTOPILOT_ARDUPILOTMEGA, mav.MAV_AUTOPILOT_GENERIC


@dataclass
class Habits:
    """How a firmware fills in its messages."""

    autopilot: int = GENERIC
    pressure_unit_pa: float = 100
    field_unit_nt: float = 1e5
    airspeed: str = "AIRSPEED"  # or the message whose pressure gives it
    imu: str = "HIGHRES_IMU"
    fixes_in_utc: bool = False
    fix_lag_s: float = 0
    gives_origin: bool = True
    is_armed: bool = False


def indicated_airspeed(tables):
    table, baro = tables["airspeed0"], tables["baro0"]
    if table.columns[0].startswith("indicated"):
        return table.values[:, 0]
    pressure, temperature = (np.interp(table.ns, baro.ns, column) for column in baro.values.T)
    return table.values[:, 0] * np.sqrt(pressure / (287.053 * temperature) / 1.225)


def fix_message(stamp_us, row, satellites=12):
    lat, lon, alt, north, east, _, *sigmas = row
    course = round(np.degrees(np.arctan2(east, north)) * 100) % 36000
    place = round(lat * 1e7), round(lon * 1e7), round(alt * 1e3)
    accuracy = [round(sigma * 1e3) for sigma in sigmas] or [0, 0, 0]
    speed = round(np.hypot(north, east) * 100)
    return mav.MAVLink_gps_raw_int_message(stamp_us, 3, *place, 100, 100, speed, course, satellites, 0, *accuracy)


def parameter_message(name, value):
    if isinstance(value, float):
        return mav.MAVLink_param_value_message(name.encode(), value, mav.MAV_PARAM_TYPE_REAL32, 1, 0)
    bytewise = struct.unpack("<f", struct.pack("<i", value))[0]
    return mav.MAVLink_param_value_message(name.encode(), bytewise, mav.MAV_PARAM_TYPE_INT32, 1, 0)


def sensor_messages(tables, habits, boot_ns):
    """Yields each IMU stamp with the messages that are due at it."""
    imu = tables["imu0"]

    def by_imu_row(name, values, lag_s=0):
        rows = np.searchsorted(imu.ns, tables[name].ns + round(lag_s * 1e9))
        return dict(zip(rows.tolist(), values, strict=True))

    fields = by_imu_row("mag0", tables["mag0"].values.tolist())
    pressures = by_imu_row("baro0", tables["baro0"].values[:, 0].tolist())
    speeds = by_imu_row("airspeed0", indicated_airspeed(tables).tolist())
    gnss = tables["gnss0"]
    fixes = by_imu_row("gnss0", zip(gnss.ns.tolist(), gnss.values.tolist(), strict=True), habits.fix_lag_s)
    field, pressure, speed = [0, 0, 0], 0, 0
    for i, (ns, row) in enumerate(zip(imu.ns.tolist(), imu.values.tolist(), strict=True)):
        stamp_us = (ns - boot_ns) // 1000
        field, pressure, speed = fields.get(i, field), pressures.get(i, pressure), speeds.get(i, speed)
        pitot_pa = 1.225 * speed**2 / 2
        due = []
        if i % 100 == 0:
            due.append(
                mav.MAVLink_heartbeat_message(mav.MAV_TYPE_FIXED_WING, habits.autopilot, 128 * habits.is_armed, 0, 4, 3)
            )
            due.append(mav.MAVLink_system_time_message(ns // 1000, stamp_us // 1000 % 2**32))
        if i in fixes:
            fix_ns, fix = fixes[i]
            due.append(fix_message((fix_ns + (178 * 10**16 if habits.fixes_in_utc else -boot_ns)) // 1000, fix))
        if i in speeds and habits.airspeed == "AIRSPEED":
            due.append(mav.MAVLink_airspeed_message(0, speed, 32767, 0, mav.AIRSPEED_SENSOR_USING))
        if i in speeds and habits.airspeed == "VFR_HUD":
            due.append(mav.MAVLink_vfr_hud_message(speed, 0, 0, 0, 0, 0))
        if i in speeds and habits.airspeed == "SCALED_PRESSURE":
            due.append(mav.MAVLink_scaled_pressure_message(stamp_us // 1000, pressure / 100, pitot_pa / 100, 0))
        if habits.imu == "RAW_IMU":
            scaled = [a / 9.80665e-3 for a in row[3:]] + [w * 1e3 for w in row[:3]] + [m / 100 for m in field]
            due.append(mav.MAVLink_raw_imu_message(stamp_us, *map(int, scaled[:6]), *map(round, scaled[6:])))
        else:
            has_pitot = habits.airspeed == "HIGHRES_IMU"
            updated = 0x3F | 0x1C0 * (i in fields) | 0x200 * (i in pressures) | 0x400 * (has_pitot and i in speeds)
            if habits.autopilot == ARDUPILOT:  # all is always new, and the second pressure is not the pitot's
                updated, pitot_pa = 0x1FFF, pressure - 95_000
            air = [pressure / habits.pressure_unit_pa, pitot_pa / habits.pressure_unit_pa, 0, 40]
            compass = [m / habits.field_unit_nt for m in field]
            due.append(mav.MAVLink_highres_imu_message(stamp_us, *row[3:], *row[:3], *compass, *air, updated))
        yield ns, due


class UdpWire:
    def __init__(self):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.url = f"udpout://127.0.0.1:{self.socket.getsockname()[1]}"

    def fileno(self):
        return self.socket.fileno()

    def read(self):
        data, self.peer = self.socket.recvfrom(65536)
        return data

    def write(self, data):
        self.socket.sendto(data, self.peer)

    def close(self):
        self.socket.close()


class TcpWire:
    def __init__(self):
        self.server = socket.create_server(("127.0.0.1", 0))
        self.server.settimeout(PATIENCE_S)
        self.url, self.connection = f"tcp://127.0.0.1:{self.server.getsockname()[1]}", None

    def fileno(self):
        if not self.connection:
            self.connection = self.server.accept()[0]
            self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self.connection.fileno()

    def read(self):
        return self.connection.recv(65536)

    def write(self, data):
        self.connection.sendall(data)

    def hang_up(self):
        self.connection = self.connection.close()

    def close(self):
        self.server.close()


class SerialWire:
    """A pseudo-terminal behind a name that lasts, as under /dev/serial/by-id."""

    def __init__(self, name):
        self.name, self.url = name, f"serial://{name}:921600"
        self.plug_in()

    def plug_in(self):
        self.master, self.slave = os.openpty()
        self.name.unlink(missing_ok=True)
        self.name.symlink_to(os.ttyname(self.slave))

    def fileno(self):
        return self.master

    def read(self):
        return os.read(self.master, 65536)

    def write(self, data):
        while data:
            data = data[os.write(self.master, data) :]

    def close(self):
        self.name.unlink()
        os.close(self.master)
        os.close(self.slave)


class Bench:
    """Runs in step with the program, which answers a TIMESYNC only when it has dealt with all before it."""

    def __init__(self, *flags, wire=None, system_id=1, key=None, program=(BIN / "godwit",), verb="live", **options):
        self.wire = wire or UdpWire()
        self.codec = mav.MAVLink(None, system_id, 1)
        self.codec.robust_parsing = True
        if key:
            self.codec.signing.secret_key, self.codec.signing.sign_outgoing = key, True
            self.codec.signing.timestamp = round((time.time() - 1420070400) * 1e5)
        self.heard, self.origin, self.syncs, self.boot_ns = [], None, 0, 0
        self.parameters = {}  # an int goes as PX4 sends one
        self.log = tempfile.TemporaryFile("w+")
        command = [*program, verb, "--mavlink", self.wire.url, *map(str, flags)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=self.log, **options)

    def __enter__(self):
        try:
            self.wait_for("HEARTBEAT")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()
        self.wire.close()

    @property
    def said(self):
        return os.pread(self.log.fileno(), 1 << 20, 0).decode()

    def stop(self, status=0):
        """Returns the summary."""
        self.process.send_signal(signal.SIGTERM)
        assert self.process.wait(PATIENCE_S) == status, self.said
        return json.load(self.process.stdout)

    def pack(self, message):
        return message.pack(self.codec)

    def send(self, message):
        self.wire.write(self.pack(message))

    def listen(self, timeout_s):
        assert self.process.poll() is None, self.said
        return self.hear(timeout_s)

    def hear(self, timeout_s):
        if not select.select([self.wire], [], [], timeout_s)[0]:
            return []
        messages = self.codec.parse_buffer(self.wire.read()) or []
        self.heard += messages
        for message in messages:
            if message.get_type() == "COMMAND_LONG" and (message.command, message.param1) == (512, 49) and self.origin:
                lat, lon, alt = self.origin
                self.send(mav.MAVLink_gps_global_origin_message(round(lat * 1e7), round(lon * 1e7), round(alt * 1e3)))
            if message.get_type() == "PARAM_SET":
                bytewise = struct.unpack("<i", struct.pack("<f", message.param_value))[0]
                is_real = message.param_type == mav.MAV_PARAM_TYPE_REAL32
                self.parameters[message.param_id] = message.param_value if is_real else bytewise
            if message.get_type() in ("PARAM_REQUEST_READ", "PARAM_SET") and message.param_id in self.parameters:
                self.send(parameter_message(message.param_id, self.parameters[message.param_id]))
        return messages

    def wait_until(self, holds):
        deadline = time.monotonic() + PATIENCE_S
        while not holds():
            assert time.monotonic() < deadline, self.said
            self.listen(0.02)

    def wait_for(self, kind):
        start = len(self.heard)
        self.wait_until(lambda: any(message.get_type() == kind for message in self.heard[start:]))

    def catch_up(self):
        self.syncs += 1
        for _ in range(PATIENCE_S * 5):
            self.send(mav.MAVLink_timesync_message(0, self.syncs))
            while messages := self.listen(0.2):
                if any(m.get_type() == "TIMESYNC" and m.tc1 and m.ts1 == self.syncs for m in messages):
                    return
        raise TimeoutError(self.said)

    def fly(self, tables, habits=None, boot_ns=0, spoil=None, on_step=None):
        """`spoil` gets a stamp and its packets, and returns those that get through."""
        habits = habits or Habits()
        self.boot_ns = boot_ns
        if habits.gives_origin and not self.origin:
            self.origin = tables["gnss0"].values[0, :3].round(3).tolist()
        for i, (ns, messages) in enumerate(sensor_messages(tables, habits, boot_ns)):
            packets = [self.pack(message) for message in messages]
            for packet in spoil(ns, packets) if spoil else packets:
                self.wire.write(packet)
            if i % 10 == 5 and i > 10:
                self.catch_up()
                if on_step:
                    on_step(ns)
        self.catch_up()

    def of_kind(self, kind):
        return [message for message in self.heard if message.get_type() == kind]


def bad_link(break_from_ns, seed=1):
    """Loses 5 % of packets, holds 2 % back by a few places, puts junk before 2 %, and breaks for 5 s."""
    random, held = np.random.default_rng(seed), []

    def spoil(ns, packets):
        if 0 <= ns - break_from_ns < 5e9:
            return []
        late = [held.pop()] if held and random.random() < 0.4 else []
        passed = []
        for packet in packets:
            luck = random.random()
            if luck < 0.02:
                held.append(packet)
            elif luck < 0.04:
                passed.append(b"\xfd\xf0\x00" + random.bytes(20) + packet)
            elif luck > 0.09:
                passed.append(packet)
        return passed + late

    return spoil
