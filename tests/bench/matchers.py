"""Godwit's matcher beside plain SIFT and gradient correlation, on pairs of images of the same ground.

A frame of 256 by 192 map pixels is sought within 190 pixels each way. Its heading is up to 5 degrees off and its scale
up to 8 %, and all three are told so. Give "pairs" or "false" for only that part, and then the number of tries.
"""

import subprocess
import sys

import cv2
import numpy as np
from osgeo import gdal
from support.program import BIN, ROOT

gdal.UseExceptions()
cv2.setNumThreads(1)
MAPS = ROOT.parent / "shared/data/maps"
SIDE, RIGHT_PX = 640, 5
GODWIT = subprocess.Popen([BIN / "try_matching"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def godwit(frame, chart):
    GODWIT.stdin.write(frame.tobytes() + chart.tobytes())
    GODWIT.stdin.flush()
    answer = GODWIT.stdout.readline().split()
    return np.array(answer, float) if len(answer) == 2 else None


def halved(frame):
    return cv2.resize(frame, (256, 192), interpolation=cv2.INTER_AREA)


def sift(frame, chart):
    """Lowe's ratio test, and a similarity by RANSAC with at least eight inliers."""
    (own, own_looks), (its, its_looks) = (cv2.SIFT_create().detectAndCompute(x, None) for x in (halved(frame), chart))
    if min(len(own), len(its)) < 8:
        return None
    kept = [a for a, b in cv2.BFMatcher().knnMatch(own_looks, its_looks, 2) if a.distance < 0.8 * b.distance]
    if len(kept) < 8:
        return None
    ends = np.float32([[own[match.queryIdx].pt, its[match.trainIdx].pt] for match in kept])
    fit, inliers = cv2.estimateAffinePartial2D(ends[:, 0].copy(), ends[:, 1].copy())
    is_sound = fit is not None and inliers.sum() >= 8 and abs(np.hypot(*fit[0, :2]) - 1) < 0.2
    return fit @ [127.5, 95.5, 1] if is_sound else None


def gradient_correlation(frame, chart):
    """Of the gradient's size, at 25 headings and scales. No other peak may reach 0.7 of the best."""

    def gradient(image):
        return cv2.pyrDown(cv2.magnitude(*(cv2.Sobel(image, cv2.CV_32F, i, 1 - i) for i in (0, 1))))

    own, its, scores = gradient(halved(frame)), gradient(chart), []
    for turn_deg in np.linspace(-4, 4, 5):
        for scale in np.linspace(0.94, 1.06, 5):
            turned = cv2.warpAffine(own, cv2.getRotationMatrix2D((63.5, 47.5), turn_deg, scale), (128, 96))
            scores.append(cv2.matchTemplate(its, turned[8:-8, 8:-8], cv2.TM_CCOEFF_NORMED))
    scores = np.max(scores, axis=0)
    _, best, _, at = cv2.minMaxLoc(scores)
    rival = cv2.circle(scores, at, 6, 0, -1).max()
    return 2 * (np.array(at) + [55.5, 39.5]) + 0.5 if rival < 0.7 * best else None


def read(name, pixel_m, like=None):
    source = gdal.Open(str(MAPS / like if like else MAPS / name))
    west, width, _, north, _, height = source.GetGeoTransform()
    bounds = [west, north + height * source.RasterYSize, west + width * source.RasterXSize, north]
    grid = {"dstSRS": source.GetProjection(), "outputBounds": bounds, "xRes": pixel_m, "yRes": pixel_m}
    pixels = gdal.Warp("", str(MAPS / name), format="MEM", resampleAlg="average", **grid).ReadAsArray()
    return np.float32(pixels[:3].mean(0) if pixels.ndim == 3 else pixels)


def blobs(dice, shape, sigma_px):
    small = dice.standard_normal([max(int(side / sigma_px / 2), 2) for side in shape], np.float32)
    return cv2.resize(small, shape[::-1], interpolation=cv2.INTER_CUBIC)


def parcels(grey):
    """A label for each stretch of even ground between edges."""
    edges = cv2.dilate(cv2.Canny(np.uint8(cv2.GaussianBlur(grey, (0, 0), 1.2)), 12, 30), np.ones((3, 3)))
    return cv2.distanceTransformWithLabels(edges, cv2.DIST_L2, 3)[1]


def moved_shadows(grey, dice):
    """Whatever is dark and small casts a long shadow another way, and clouds shade a third of the ground."""
    is_tall = np.float32(grey < cv2.GaussianBlur(grey, (0, 0), 6) - 12)
    cast = np.max([np.roll(is_tall, (step, -step), (0, 1)) for step in range(1, 5)], axis=0)
    lit = np.where(is_tall, cv2.GaussianBlur(grey, (0, 0), 6) - 12, grey * (1 - 0.5 * cast))
    return lit * (1 - 0.5 * np.clip(3 * (blobs(dice, grey.shape, 30) - 0.4), 0, 1))


def recoloured(grey, dice):
    labels = parcels(grey)
    means = np.bincount(labels.ravel(), grey.ravel()) / np.maximum(np.bincount(labels.ravel()), 1)
    return grey + np.float32(dice.uniform(40, 215, means.size) - means)[labels]


def new_crops(grey, dice):
    """Half of the parcels lose all their own detail to rows, and new boundaries cross the land."""
    labels = parcels(grey)
    count = labels.max() + 1
    bearing, wave = dice.uniform(0, np.pi, count)[labels], dice.uniform(0.6, 1.6, count)[labels]
    y, x = np.indices(grey.shape)
    rows = dice.uniform(60, 200, count)[labels] + 14 * np.sin(wave * (x * np.cos(bearing) + y * np.sin(bearing)))
    return np.where((dice.random(count) < 0.5)[labels], rows, grey) + 25 * (blobs(dice, grey.shape, 25) > 0)


def cut(ground, chart, dice):
    """A frame, the map around it, and where on that the frame's middle lies. Both are mostly filled."""
    while True:
        corner = dice.integers(0, np.array(chart.shape[::-1]) - SIDE + 1)
        truth = (SIDE - 1) / 2 + dice.uniform(-170, 170, 2)
        warp = cv2.getRotationMatrix2D((0, 0), dice.uniform(-5, 5), dice.uniform(0.92, 1.08) / 2)
        warp[:, 2] = corner + truth - warp[:, :2] @ [255.5, 191.5]
        frame = cv2.warpAffine(np.float32(ground), warp, (512, 384), flags=cv2.WARP_INVERSE_MAP | cv2.INTER_LINEAR)
        if np.mean(frame == 0) < 0.1:
            break
    frame += 2 * cv2.randn(np.empty_like(frame), 0, 1)
    around = chart[corner[1] : corner[1] + SIDE, corner[0] : corner[0] + SIDE]
    return np.uint8(np.clip(frame, 1, 255)), np.uint8(np.clip(around, 0, 255)), truth


def measure(title, ground, chart, tries, matchers=(godwit, sift, gradient_correlation)):
    dice, counts = np.random.default_rng(1), np.zeros((len(matchers), 2))
    cv2.setRNGSeed(1)
    for _ in range(tries):
        frame, around, truth = cut(ground, chart, dice)
        for count, matcher in zip(counts, matchers, strict=True):
            if (found := matcher(frame, around)) is not None:
                count[int(np.hypot(*(found - truth)) > RIGHT_PX)] += 1
    cells = (f"{right / tries:.0%} placed, {wrong:.0f} wrong" for right, wrong in counts)
    print(f"| {title} | {tries} | {' | '.join(cells)} |", flush=True)


def pairs(tries=100):
    dice = np.random.default_rng(1)
    print("| Pair | Tries | Godwit | SIFT | Gradient correlation |")
    aerial = "karoo_za/aerial_5m.tif"
    for pixel_m in (5, 10):
        charts = read(aerial, pixel_m), read("karoo_za/sentinel2_10m.tif", pixel_m, like=aerial)
        measure(f"Karoo, aerial on Sentinel-2, at {pixel_m} m", *charts, tries)
    for name in ("pardubice_cz/ortho_0.5m.tif", "chateaugiron_fr/ortho_0.85m.tif"):
        grey = read(name, 2.3)
        for change in (moved_shadows, recoloured, new_crops):
            measure(f"{name.split('/')[0]}, {change.__name__}", np.clip(change(grey, dice), 1, 255), grey, tries)


def false(tries=10_000):
    """Ground that repeats, with a little that is its own; and ground that is not on the map at all."""
    dice, shape = np.random.default_rng(2), (1400, 1400)
    y, x = np.float32(np.indices(shape))
    along, across = 0.8 * x + 0.6 * y, 0.6 * x - 0.8 * y
    town, fields = read("pardubice_cz/ortho_0.5m.tif", 2.3), read("chateaugiron_fr/ortho_0.85m.tif", 2.3)
    repeating = {
        "rows of crops": 128 + 40 * np.sin(along / 1.3) + 25 * (np.sin(across / 19) > 0),
        "an orchard": 128 + 60 * np.sin(along / 1.5) * np.sin(across / 1.5),
        "a town's grid": 150 - 70 * ((along % 41 < 5) | (across % 29 < 4)) + 30 * (along % 10.25 < 5),
        "one real block, repeated": np.tile(town[900:970, 900:1000], (20, 14)),
    }
    share = tries // 8
    for title, grey in repeating.items():
        measure(title, grey + 3 * blobs(dice, shape, 2), grey + 3 * blobs(dice, shape, 2), share, [godwit])
    for title, grain_px in (("water", 1), ("forest of another year", 2.5)):
        measure(title, *(120 + 20 * blobs(dice, shape, grain_px) for _ in range(2)), share, [godwit])
    measure("a town, on a map of fields", town[:1400, :1400], fields[:1400, :1400], share, [godwit])
    measure("fields, on a map of other fields", fields[:1400, :1400], fields[:1400, :1400].T, share, [godwit])


if __name__ == "__main__":
    for part in [part for part in (pairs, false) if part.__name__ in sys.argv[1:]] or (pairs, false):
        part(*map(int, sys.argv[2:]))
