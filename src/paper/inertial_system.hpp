#pragma once

#include "core/earth/local_field.hpp"
#include "core/estimator/estimator.hpp"
#include "godwit/config.hpp"
#include "inertial/heading_check.hpp"
#include "inertial/watch/flight_watch.hpp"
#include "odometry/frame_guess.hpp"
#include "paper/filter/air_aiding.hpp"
#include "paper/filter/compass_noise.hpp"
#include "paper/filter/gnss_aiding.hpp"

namespace godwit {

/// `ins`, and the base of the paper's three visual systems.
class InertialSystem : public Estimator {
 public:
  InertialSystem(const Config& config, const Start& start, LocalField field);

  void add(const ImuSample& sample) override;
  Outcome aid(const AidingSample& sample) final;

  [[nodiscard]] Estimate estimate() const override;
  void warn(FaultLog& faults) const override { faults.merge(watch_.faults); }

 protected:
  Outcome add(const MagSample& sample);
  Outcome add(const BaroSample& sample);
  Outcome add(const AirspeedSample& sample);
  virtual Outcome add(const GnssSample& sample);
  virtual Outcome add(const CameraSample& /*sample*/) { return Outcome::kWaiting; }

  /// True while something other than GNSS gives the filter its position, so that it need not dead-reckon.
  [[nodiscard]] virtual bool has_virtual_fixes() const { return false; }
  [[nodiscard]] virtual bool is_tracking() const { return false; }

  [[nodiscard]] bool has_gnss() const { return gnss_.is_live(filter_.time()); }
  [[nodiscard]] Phase phase() const { return watch_.flight.phase(); }
  [[nodiscard]] Motion motion_at(Time time) const { return history_.carry(motion_of(filter_), time); }
  [[nodiscard]] const MotionHistory& history() const { return history_; }
  [[nodiscard]] const AirAiding& air() const { return air_; }
  [[nodiscard]] So3Filter& filter() { return filter_; }
  [[nodiscard]] Time now() const { return filter_.time(); }

 private:
  void check_heading();
  void follow_phase();

  So3Filter filter_;
  MotionHistory history_;
  LocalField field_;
  CompassNoise compass_noise_;
  GnssAiding gnss_;
  AirAiding air_;
  HeadingCheck heading_check_;
  FlightWatch watch_;
  std::uint32_t realignments_ = 0;
};

}  // namespace godwit
