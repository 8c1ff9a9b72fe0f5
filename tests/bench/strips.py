"""Strips on real pairs of photos, and on ground where any fix is wrong. Give the count of tries, by default 2000."""

import subprocess
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
from support.program import BIN, ROOT
from support.rasters import SIDE_PX, write_photo

MAPS = ROOT.parent / "shared/data/maps"
KAROO = MAPS / "karoo_za/aerial_5m.tif", MAPS / "karoo_za/sentinel2_10m.tif"
FARMLAND = MAPS / "two_dates_hu/now.tif", MAPS / "two_dates_hu/then.tif"


def show(title, *arguments):
    print(f"{title}: {subprocess.check_output([BIN / 'try_strips', *map(str, arguments)], text=True)}", end="")


def blotches(dice, size_px, contrast):
    noise = cv2.GaussianBlur(dice.normal(size=(SIDE_PX, SIDE_PX)), (0, 0), size_px)
    return contrast * noise / noise.std()


def main(tries):
    for title, pair in {"Karoo": KAROO, "farmland": FARMLAND}.items():
        show(title, *pair, tries // 5, 100)
        show(f"{title}, another place", *pair, tries, 1500)
    dice = np.random.default_rng(1)
    rows = 40 * np.sin(np.add.outer(0.1 * np.arange(SIDE_PX), 0.15 * np.arange(SIDE_PX)))
    # Each is drawn twice, as crowns, waves and weeds are not the same on another day.
    grounds = {
        "rows": lambda: rows + blotches(dice, 3, 5),
        "forest": lambda: blotches(dice, 3, 25),
        "water": lambda: blotches(dice, 1, 4) + blotches(dice, 30, 5),
    }
    with tempfile.TemporaryDirectory() as folder:
        for title, draw in grounds.items():
            pair = [write_photo(Path(folder) / name, np.uint8(np.clip(128 + draw(), 5, 255))) for name in "ab"]
            show(title, *pair, tries, 100)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)
