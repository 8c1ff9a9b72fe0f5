"""A short flight from a tool that shares no code with the product, which checks frames, signs and units."""

import shutil

import cv2
import numpy as np
import pytest
from support.program import Replay
from support.scoring import score

OUTAGE_T_S = 1780315260


def figures(log, truth_of, out, system):
    return score(Replay(log, out, "--system", system), f"{truth_of}.truth.csv", OUTAGE_T_S)


@pytest.mark.parametrize("system", ["vns", "ia-vns", "vins", "tight"])
def test_each_visual_system_ends_within_metres(outside, system, tmp_path):
    assert figures(outside, outside, tmp_path, system)["final_m"] < 8


def test_vins_is_far_worse_with_blank_frames(outside, tmp_path):
    blank = shutil.copytree(outside, tmp_path / "blank")
    grey = cv2.imencode(".jpg", np.full((768, 1024), 128, np.uint8))[1].tobytes()
    for frame in (blank / "mav0/cam0/data").iterdir():
        frame.write_bytes(grey)
    seeing = figures(outside, outside, tmp_path / "seeing.out", "vins")["final_m"]
    assert figures(blank, outside, tmp_path / "blank.out", "vins")["final_m"] > 10 * seeing
