#pragma once

#include <optional>

#include "core/earth/magnetic_model.hpp"

namespace godwit {

/// The magnetic model's field at the aircraft, worked out anew only when it has moved.
class LocalField {
 public:
  explicit LocalField(double decimal_year) : model_(decimal_year) {}

  [[nodiscard]] const Eigen::Vector3d& at(const Geodetic& position);

 private:
  MagneticModel model_;
  std::optional<Geodetic> position_;
  Eigen::Vector3d field_n_nt_ = Eigen::Vector3d::Zero();
};

}  // namespace godwit
