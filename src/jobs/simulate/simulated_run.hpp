#pragma once

#include <filesystem>
#include <functional>

#include "scoring/run_record.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

struct SimulationOptions {
  Scenario scenario;
  std::uint32_t seed = 1;
  System system = System::kIns;
  std::filesystem::path out;
  /// If set, the sensors go to this recording folder, and the truth to NAME.truth.csv beside it.
  std::filesystem::path recording;
  bool logs_innovations = false;
};

struct SimulatedRun {
  RunRecord record;
  RunFacts facts;
  std::string failure;  // empty if the flight reached its end
};

/// Flies one flight and writes its outputs, as far as it got.
SimulatedRun simulate(const SimulationOptions& options, const std::function<void(double)>& on_progress);

}  // namespace godwit
