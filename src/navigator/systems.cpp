#include "navigator/systems.hpp"

#include <utility>

#include "paper/systems.hpp"
#include "tight/system.hpp"

namespace godwit {

System chosen_system(const Config& config) { return config.system.value_or(System::kTight); }

std::unique_ptr<Estimator> make_estimator(const Config& config, const Start& start, LocalField field) {
  const System system = chosen_system(config);
  if (system == System::kTight) return tight::make_system(config, start, field);
  return make_paper_system(system, config, start, std::move(field));
}

}  // namespace godwit
