#include "navigator/systems.hpp"

#include <utility>

#include "paper/visual_inertial_system.hpp"
#include "paper/visual_system.hpp"
#include "tight/system.hpp"

namespace godwit {

System chosen_system(const Config& config) { return config.system.value_or(System::kTight); }

std::unique_ptr<Estimator> make_estimator(const Config& config, const Start& start, LocalField field) {
  const System system = chosen_system(config);
  if (system == System::kTight) return std::make_unique<tight::TightSystem>(config, start, field);
  if (system == System::kIns) return std::make_unique<InertialSystem>(config, start, std::move(field));
  if (system == System::kVins) return std::make_unique<VisualInertialSystem>(config, start, std::move(field));
  return std::make_unique<VisualSystem>(config, start, std::move(field), system == System::kIaVns);
}

}  // namespace godwit
