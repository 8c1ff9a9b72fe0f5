#pragma once

namespace godwit {

/// A position on WGS84. The altitude keeps the datum of the GNSS receiver that gave it.
struct Geodetic {
  double lat_rad = 0;
  double lon_rad = 0;
  double alt_m = 0;
};

}  // namespace godwit
