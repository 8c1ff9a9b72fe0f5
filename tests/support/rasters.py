"""Made-up orthophotos."""

import cv2
import numpy as np
from osgeo import gdal, osr

from support.program import godwit
from support.recordings import made_up_ground

gdal.UseExceptions()
CENTRE = (48.0, 11.0)
SIDE_PX, PIXEL_M = 1500, 2.0


def land(seed):
    """Fields of many greys, with blotches on them."""
    dice = np.random.default_rng(seed)
    is_seed = dice.random((SIDE_PX, SIDE_PX)) < 1 / 1500
    fields = cv2.distanceTransformWithLabels(np.uint8(~is_seed), cv2.DIST_L2, 5)[1]
    blotches = cv2.GaussianBlur(dice.normal(size=fields.shape), (0, 0), 2)
    return np.uint8(np.clip(dice.uniform(70, 190, fields.max() + 1)[fields] + 70 * blotches, 10, 255))


def crop_rows():
    return np.uint8(128 + 50 * np.sin(np.add.outer(0.3 * np.arange(SIDE_PX), 0.4 * np.arange(SIDE_PX))))


def write_photo(path, grey, east_m=0):
    """Square and north up, with its middle `east_m` from CENTRE."""
    projection = osr.SpatialReference()
    projection.ImportFromProj4(f"+proj=tmerc +lat_0={CENTRE[0]} +lon_0={CENTRE[1]} +datum=WGS84")
    file = gdal.GetDriverByName("GTiff").Create(str(path), *grey.shape)
    half_m = len(grey) * PIXEL_M / 2
    file.SetGeoTransform([east_m - half_m, PIXEL_M, 0, half_m, 0, -PIXEL_M])
    file.SetSpatialRef(projection)
    file.GetRasterBand(1).WriteArray(grey)
    return path


def place(north_m, east_m):
    return CENTRE[0] + north_m / 111_190, CENTRE[1] + east_m / 74_625


def write_made_up_corridor(folder):
    """A map of the ground under the first part of MadeUpFlight."""
    south_m, east_m = np.float32((np.indices((SIDE_PX, SIDE_PX)) + 0.5 - SIDE_PX / 2) * PIXEL_M)
    grey = cv2.remap(made_up_ground(), 500 - south_m, 500 + east_m, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
    (folder / "route.csv").write_text("lat_deg,lon_deg\n{},{}\n{},{}\n".format(*place(0, 0), *place(800, 400)))
    flags = "--route", folder / "route.csv", "--height", 300, "--width", 1000, "--out", folder / "route.map"
    godwit("map", write_photo(folder / "photo.tif", np.maximum(grey, 1)), *flags)
    return folder / "route.map"
