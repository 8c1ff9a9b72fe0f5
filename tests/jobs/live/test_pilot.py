"""What the pilot is told, and what the switch does."""

import re
import time

import numpy as np
import pytest
from jobs.live.mock_autopilot import ARDUPILOT, Bench, Habits, mav
from jobs.live.test_set_up import fly_slowly, shipped, spoofed
from jobs.live.tracks import between, eastward_flight, metres_per_degree
from support.browser import probe
from support.program import Replay
from support.recordings import read_tables, write_frames

ARMED = Habits(ARDUPILOT, is_armed=True)
LOW_US, MIDDLE_US, HIGH_US = 1000, 1500, 2000


def told(bench, words):
    return any(words in message.text for message in bench.of_kind("STATUSTEXT"))


def slowly_until_told(bench, words, from_s):
    """Texts go by this computer's clock, so from then on the flight waits for them."""
    return lambda ns: (ns - bench.boot_ns) / 1e9 - 100 > from_s and not told(bench, words) and time.sleep(0.1)


def times_s(bench, quality):
    return np.array([m.time_usec / 1e6 - 100 for m in bench.of_kind("ODOMETRY") if m.quality == quality])


def fly_with_switch(bench, flight, pulse_us_at, words, from_s):
    """The switch is on channel 7, and a pulse of None is a lost radio."""

    def add_channels(ns, packets):
        pulse_us = pulse_us_at(ns / 1e9 - 100)
        if ns % 10**8 or pulse_us is None:
            return packets
        return [bench.pack(mav.MAVLink_rc_channels_message(0, 8, *[1500] * 6, pulse_us, *[0] * 11, 255)), *packets]

    bench.fly(flight, ARMED, spoil=add_channels, on_step=slowly_until_told(bench, words, from_s))
    assert told(bench, words), bench.said


def test_a_switch_test_withholds_the_fixes_logs_them_and_is_scored(tmp_path):
    flight, folder = eastward_flight(50), tmp_path / "flight"
    flight["gnss0"].values[flight["gnss0"].ns > 121e9, 0] += 30 / metres_per_degree(48)[0]
    with Bench("--send", "odometry", "--rc-channel", 7, "--record", folder) as bench:
        bench.parameters = shipped("arduplane-odometry")
        bench.fly(between(flight, 0, 1), ARMED)
        bench.send(mav.MAVLink_global_position_int_message(101_000, 2184, 623, *[0] * 6))  # as before its first fix
        flight = between(flight, 1, 50)
        fly_with_switch(bench, flight, lambda t: HIGH_US if 20 <= t < 35 else MIDDLE_US, "TEST, dead reckoning", 24)
        bench.stop()
    assert times_s(bench, 100)[[0, -1]] == pytest.approx([20, 35], abs=0.3)
    assert len(read_tables(folder)["gnss0"].ns) == 250 and (folder / "autopilot.csv").read_text().count("\n") == 1

    run = Replay(folder, tmp_path / "out", "--config", folder / "config.yaml")
    assert np.interp(134, run.rows["t_s"], run.rows["lat_deg"]) == pytest.approx(48, abs=1e-4)
    script = """const rows = [...document.querySelectorAll("h2")].find(h => h.textContent == "Switch tests")
      .nextElementSibling.nextElementSibling.querySelectorAll("tr");
    return [[...rows[1].children].map(cell => +cell.textContent), document.getElementById("timeline").textContent,
            Chart.getChart("flown").data.datasets.map(set => set.label)];"""
    [(cells, timeline, tracks)] = probe(tmp_path, (tmp_path / "out/report.html", script))
    assert cells[:4] == pytest.approx([120, 15, 370, 30], rel=0.03)
    assert "worst switch test, Godwit ended 30 m from GNSS" in (tmp_path / "out/report.html").read_text()
    assert "TEST, dead reckoning" in timeline and {"Godwit", "GNSS"} <= set(tracks)


@pytest.mark.parametrize(
    ("pulse_us_at", "off_m", "ends_s", "reason"),
    [
        (lambda t: MIDDLE_US if t < 10 else HIGH_US if t < 15 else None, 0, 17, "the radio is lost"),
        (lambda t: MIDDLE_US if t < 10 else HIGH_US, 150, 15, "100 m from GNSS"),
    ],
)
def test_a_test_ends_by_itself_when_it_is_not_safe(pulse_us_at, off_m, ends_s, reason):
    flight = eastward_flight(28)
    flight["gnss0"].values[flight["gnss0"].ns >= 115e9, 0] += off_m / metres_per_degree(48)[0]
    with Bench("--send", "odometry", "--rc-channel", 7) as bench:
        fly_with_switch(bench, flight, pulse_us_at, "no test: " + reason, 18)
    assert times_s(bench, 100)[[0, -1]] == pytest.approx([10, ends_s], abs=0.4)


def test_a_switch_that_was_left_high_starts_no_test_and_low_takes_godwit_out():
    with Bench("--send", "odometry", "--rc-channel", 7) as bench:
        fly_with_switch(
            bench, spoofed(40, 25, 40), lambda t: HIGH_US if t < 20 else LOW_US, "switched off by the pilot", 22
        )
    assert not times_s(bench, 100).size and times_s(bench, 50)[-1] == pytest.approx(21, abs=0.3)


@pytest.mark.parametrize("hears", [True, False])
def test_an_autopilot_that_does_not_hear_is_named(hears):
    with Bench("--send", "gps-input") as bench:
        bench.send(mav.MAVLink_gps2_raw_message(0, 3 if hears else 0, *[0] * 10))
        words = "GNSS good" if hears else "the autopilot is NOT listening"
        bench.fly(eastward_flight(35), ARMED, on_step=slowly_until_told(bench, words, 25))
        assert told(bench, words) and ("NOT listening" in bench.said) != hears


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda image: image, "vision ready"),
        (lambda image: image[::-1, ::-1], "camera found, vision is starting"),
        (lambda image: 0 * image + 20, "vision NOT working: blank or blurred view"),
    ],
    ids=["sound", "backwards", "covered"],
)
def test_the_pilot_hears_within_30_s_whether_vision_works(spoil, words, made_up, made_up_frames, tmp_path):
    cam0 = write_frames(tmp_path / "cam0", [(ns, spoil(image)) for ns, image in made_up_frames[:300]])
    with Bench("--images", cam0) as bench:
        bench.fly(between(made_up.tables(), 0, 30), ARMED)
        bench.wait_until(lambda: told(bench, words))
    assert told(bench, "NOT working") == ("NOT" in words) and not (told(bench, "vision ready") and "NOT" in words)


def test_a_run_that_is_killed_under_false_fixes_still_refuses_them(tmp_path):
    flight, flags = spoofed(100, 25, 100), ("--send", "odometry", "--carry", tmp_path, "--max-radius", 2000)
    bookmark, noon_ns = tmp_path / "bookmark.yaml", 1780401600 * 10**9  # the date tells that it is the same flight
    for table in flight.values():
        table.ns = table.ns + noon_ns
    with Bench(*flags) as bench:
        for from_s, to_s in (0, 36), (36, 38), (38, 40):
            bench.fly(between(flight, from_s, to_s), ARMED, noon_ns)
            bench.listen(0.3)
        bench.wait_until(lambda: bookmark.exists() and re.search("stamp_s: 13[6-9]", bookmark.read_text()))
    with Bench(*flags) as bench:
        bench.origin = 48, 11, 800
        bench.fly(between(flight, 42, 100), ARMED, noon_ns, on_step=slowly_until_told(bench, "GNSS FALSE", 60))
        assert told(bench, "GNSS FALSE") and not told(bench, "GNSS good")
    assert times_s(bench, 100).size > 100 and not times_s(bench, 50).size
    assert max(abs(sent.x) for sent in bench.of_kind("ODOMETRY")) < 60


def test_ardupilot_stays_on_its_second_receiver_while_the_first_is_false():
    flight = spoofed(80, 30, 38)
    with Bench("--send", "gps-input", "--switch") as bench:
        bench.parameters = shipped("arduplane-gps-input")
        bench.fly(between(flight, 0, 30), ARMED)
        fly_slowly(bench, flight, ARMED, 30, 38)
        bench.wait_until(lambda: (bench.parameters["GPS_AUTO_SWITCH"], bench.parameters["GPS_PRIMARY"]) == (0, 1))
        bench.fly(between(flight, 38, 80), ARMED)
        bench.wait_until(lambda: (bench.parameters["GPS_AUTO_SWITCH"], bench.parameters["GPS_PRIMARY"]) == (1, 0))
