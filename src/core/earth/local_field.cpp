#include "core/earth/local_field.hpp"

#include <cmath>

namespace godwit {

const Eigen::Vector3d& LocalField::at(const Geodetic& position) {
  constexpr double kRefreshRad = 2e-5;  // about 100 m, over which the field changes by under 1 nT
  constexpr double kRefreshM = 30;
  if (!position_ || std::abs(position.lat_rad - position_->lat_rad) > kRefreshRad ||
      std::abs(position.lon_rad - position_->lon_rad) > kRefreshRad ||
      std::abs(position.alt_m - position_->alt_m) > kRefreshM) {
    position_ = position;
    field_n_nt_ = model_.field_n(position);
  }
  return field_n_nt_;
}

}  // namespace godwit
