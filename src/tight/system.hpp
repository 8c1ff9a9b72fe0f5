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
  [[nodiscard]] bool is_lost() const override;
  [[nodiscard]] std::shared_ptr<const Map> trail() const override;
  void report(Health& health) const override;
  void calibrate(Config& config, CalibrationSigmas& sigmas) const override;
  void warn(FaultLog& faults) const override;
  [[nodiscard]] bool wants_restart() const override { return context_.wants_restart; }
  [[nodiscard]] std::optional<Handover> hand_over(double gap_s) const override;

 private:
  Context context_;
};

}  // namespace godwit::tight
