"""Cloud-optimised GeoTIFFs with the free data's names, bands and grids, served on loopback with range requests."""

import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
from osgeo import gdal

gdal.UseExceptions()


def names(lat, lon):
    north, east = f"{'NS'[lat < 0]}{abs(lat):02}", f"{'EW'[lon < 0]}{abs(lon):03}"
    dem = f"Copernicus_DSM_COG_10_{north}_00_{east}_00_DEM"
    return f"rgbnir/2021/{north}/ESA_WorldCover_10m_2021_v200_{north}{east}_S2RGBNIR.tif", f"{dem}/{dem}.tif"


def write_cog(path, source, corner, side_px, bands, to_values):
    """One degree, of which only what `source` covers is stored."""
    step = 1 / side_px
    outline = np.array(gdal.Info(source, format="json")["wgs84Extent"]["coordinates"][0])
    edges_px = (outline - corner) / [step, -step]
    (left, top), (right, bottom) = np.clip([edges_px.min(0), edges_px.max(0) + 1], 0, side_px).astype(int).tolist()
    if left == right or top == bottom:
        return
    bounds = corner[0] + left * step, corner[1] - bottom * step, corner[0] + right * step, corner[1] - top * step
    grid = {"dstSRS": "EPSG:4326", "outputBounds": bounds, "width": right - left, "height": bottom - top}
    part = gdal.Warp("", source, format="MEM", resampleAlg="average", **grid)
    kind = gdal.GDT_UInt16 if bands > 1 else gdal.GDT_Float32
    layout = ["TILED=YES", "BLOCKXSIZE=1024", "BLOCKYSIZE=1024", "SPARSE_OK=TRUE"]
    whole = gdal.GetDriverByName("GTiff").Create("/vsimem/tile.tif", side_px, side_px, bands, kind, layout)
    whole.SetGeoTransform([corner[0], step, 0, corner[1], 0, -step])
    whole.SetProjection(part.GetProjection())
    for band in range(bands):
        whole.GetRasterBand(band + 1).WriteArray(to_values(part.GetRasterBand(1).ReadAsArray()), left, top)
    whole.FlushCache()
    path.parent.mkdir(parents=True, exist_ok=True)
    options = ["BLOCKSIZE=1024", "COMPRESS=DEFLATE", "PREDICTOR=YES", "SPARSE_OK=TRUE", "OVERVIEWS=NONE"]
    gdal.GetDriverByName("COG").CreateCopy(str(path), whole, options=options)


def write_tiles(folder, photo, corners):
    """The photo's greys also stand for the elevations."""
    for lat, lon in corners:
        imagery, elevations = (folder / name for name in names(lat, lon))
        write_cog(imagery, str(photo), (lon, lat + 1), 12000, 4, lambda grey: 12.0 * grey)
        write_cog(elevations, str(photo), (lon - 1 / 7200, lat + 1 + 1 / 7200), 3600, 1, lambda grey: grey / 50.0)
    return folder


class Mirror(ThreadingHTTPServer):
    """Each answer waits `delay_s`. One for which `drops(path, count)` holds is cut off half way."""

    def __init__(self, folder, delay_s=0, drops=lambda path, count: False):
        super().__init__(("127.0.0.1", 0), Ranges)
        self.folder, self.delay_s, self.drops = folder, delay_s, drops
        self.url, self.sent_bytes, self.asked = f"http://127.0.0.1:{self.server_port}", 0, []

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Ranges(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror = self.server
        mirror.asked.append(self.path)
        time.sleep(mirror.delay_s)
        file = mirror.folder / self.path.lstrip("/")
        if not file.is_file():
            return self.send_error(404)
        size = file.stat().st_size
        span = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        first, last = (int(span[1]), min(int(span[2]), size - 1)) if span else (0, size - 1)
        self.send_response(206 if span else 200)
        self.send_header("Accept-Ranges", "bytes")
        self.send_header("Content-Length", last + 1 - first)
        if span:
            self.send_header("Content-Range", f"bytes {first}-{last}/{size}")
        self.end_headers()
        if self.command == "GET":
            count = (last + 1 - first) // (2 if mirror.drops(self.path, len(mirror.asked)) else 1)
            mirror.sent_bytes += self.wfile.write(np.fromfile(file, np.uint8, count, offset=first))

    def do_HEAD(self):
        self.do_GET()

    def log_message(self, *_):
        pass
