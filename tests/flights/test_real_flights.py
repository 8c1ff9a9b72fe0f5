"""The real logs and photographs, on the default configuration."""

import pytest
from support.program import Replay, shared
from support.scoring import score


def fly(name, system, out, *span):
    log = shared(f"data/flights/{name}")
    run = Replay(log, out, "--system", system, "--deny-gnss", ":".join(map(str, span)))
    assert "GNSS disagreed" not in run.warnings
    return score(run, f"{log}.truth.csv", *span)


@pytest.mark.parametrize(
    ("name", "span", "ins_m", "tight_m"),
    [("x8_aerobatic", (322.3, 582.5), 280, 185), ("px4_circuits", (77.8, 143.1), 130, 88)],
)
def test_real_logs_without_a_camera(name, span, ins_m, tight_m, tmp_path):
    assert fly(name, "ins", tmp_path / "ins", *span)["final_m"] < ins_m
    tight = fly(name, "tight", tmp_path / "tight", *span)
    assert tight["final_m"] < min(tight_m, tight["final_radius95_m"])


@pytest.mark.parametrize(("system", "worst_m"), [("vns", 27), ("ia-vns", 27), ("vins", 27), ("tight", 10)])
def test_real_photographs(system, worst_m, tmp_path):
    assert fly("village_photos", system, tmp_path, 1780315310)["max_m"] < worst_m
