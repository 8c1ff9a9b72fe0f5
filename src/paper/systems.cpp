#include "paper/systems.hpp"

#include <utility>

#include "paper/visual_inertial_system.hpp"
#include "paper/visual_system.hpp"

namespace godwit {

std::unique_ptr<Estimator> make_paper_system(System system, const Config& config, const Start& start,
                                             LocalField field) {
  if (system == System::kIns) return std::make_unique<InertialSystem>(config, start, std::move(field));
  if (system == System::kVins) return std::make_unique<VisualInertialSystem>(config, start, std::move(field));
  return std::make_unique<VisualSystem>(config, start, std::move(field), system == System::kIaVns);
}

}  // namespace godwit
