"""A short flight from a tool that shares no code with the product, which checks frames, signs and units."""

import shutil
import subprocess

import cv2
import numpy as np
import pytest
from support.program import Replay, shared
from support.scoring import score

OUTAGE_T_S = 1780315260


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside") / "flight"
    photo = shared("data/maps/chateaugiron_fr/ortho_0.85m.tif")
    flags = "--route straight --seconds 150 --outage 60 --fps 3 --height 600 --seed 1001".split()
    subprocess.run([shared("tools/make-recording"), photo, folder, *flags], check=True, capture_output=True)
    return folder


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
