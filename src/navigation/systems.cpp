#include "navigation/systems.hpp"

#include <utility>

#include "navigation/inertial_system.hpp"

namespace godwit {

System chosen_system(const Config& config) { return config.system.value_or(System::kIns); }

std::unique_ptr<Estimator> make_estimator(const Config& config, const Start& start, LocalField field) {
  return std::make_unique<InertialSystem>(config, start, std::move(field));
}

}  // namespace godwit
