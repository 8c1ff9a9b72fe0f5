"""`tight` with a map, flown in the simulator."""

import numpy as np
import pytest
from support.flown import Flown, span
from support.rasters import crop_rows, land, write_photo

# A circle that stays over the photo.
OVER_THE_PHOTO = {
    "time": {"gnss_loss_s": 30, "end_s": 90},
    "mission": {"first_turn_s": 5, "leg_s": 0, "bank_deg": 20},
    "weather": {"wind_mps": {"initial": 1}},
}


def test_a_degraded_map_stops_the_drift(tmp_path):
    flight = Flown(tmp_path, "--map", time={"gnss_loss_s": 5}, mission={"turns": 0})
    assert flight.share("map", 60, 240) > 0.95
    assert flight.outage["horizontal_m"] < 8
    flight.check(14)
    assert "gave a fix that was used" in flight.report


def test_it_recovers_from_500_m_after_a_blind_spell(tmp_path):
    wind = {"wind_mps": {"initial": 0, "change": 4, "start_s": 65, "length_s": 300}}
    time = {"gnss_loss_s": 60, "end_s": 600}
    blind = {"missing_frames": span(60, 450)}
    flight = Flown(tmp_path, "--map", time=time, mission={"turns": 0}, weather=wind, faults=blind)
    assert flight.outage["worst_horizontal_m"] > 500
    assert flight.outage["horizontal_m"] < 10
    flight.check(20)


@pytest.fixture(scope="module")
def ground(tmp_path_factory):
    return write_photo(tmp_path_factory.mktemp("ground") / "ground.tif", land(1))


@pytest.fixture(scope="module")
def without_a_map(ground, tmp_path_factory):
    return Flown(tmp_path_factory.mktemp("without"), "--ground", ground, **OVER_THE_PHOTO)


def test_a_map_of_the_photo_itself_is_degraded_and_still_matches(ground, tmp_path):
    flight = Flown(tmp_path, "--ground", ground, "--map", ground, map={"offset_m": 40}, **OVER_THE_PHOTO)
    assert flight.share("map", 70, 90) == 1
    # GNSS has shown how far off the map lies.
    assert flight.outage["horizontal_m"] < 20


@pytest.mark.parametrize(
    "grey, east_m",
    [(land(2), 0), (crop_rows(), 0), (land(1), 9000)],
    ids=["elsewhere", "rows", "beside"],
)
def test_a_false_map_changes_nothing(grey, east_m, ground, without_a_map, tmp_path):
    false = write_photo(tmp_path / "false.tif", grey, east_m)
    flight = Flown(tmp_path, "--ground", ground, "--map", false, **OVER_THE_PHOTO)
    assert flight.summary["health"]["map"]["received"] > 3
    assert "gave no fix" in flight.warnings
    assert np.array_equal(flight.rows, without_a_map.rows)
