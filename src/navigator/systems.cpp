#include "navigator/systems.hpp"

#include <utility>

#include "navigator/taught_system.hpp"
#include "paper/systems.hpp"
#include "tight/system.hpp"

namespace godwit {

System chosen_system(const Config& config) { return config.system.value_or(System::kTight); }

std::unique_ptr<Estimator> make_estimator(const Config& config, const Start& start, LocalField field) {
  const System system = chosen_system(config);
  if (system == System::kTight) return tight::make_system(config, start, field);
  if (!needs_camera(system) || config.odometry == OdometryKind::kPublished)
    return make_paper_system(system, config, start, std::move(field));
  Config for_teacher = config;
  for_teacher.map.reset();
  for_teacher.trail_mb = 0;
  return std::make_unique<TaughtSystem>(config, make_paper_system(system, config, start, field),
                                        tight::make_system(for_teacher, start, field));
}

}  // namespace godwit
