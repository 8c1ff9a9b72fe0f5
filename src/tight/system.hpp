#pragma once

#include "tight/source.hpp"

namespace godwit::tight {

/// `tight`: one filter over every source in the registry.
class TightSystem final : public Estimator {
 public:
  TightSystem(const Config& config, const Start& start, const LocalField& field);

  void add(const ImuSample& sample) override;
  Outcome aid(const AidingSample& sample) override;

  [[nodiscard]] Estimate estimate() const override;
  void report(Health& health) const override;
  void calibrate(Config& config, CalibrationSigmas& sigmas) const override;
  void warn(std::vector<std::string>& warnings) const override;

 private:
  Context context_;
};

}  // namespace godwit::tight
