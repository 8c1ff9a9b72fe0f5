// Flies north along the Greenwich meridian at 25 m/s, and loses GNSS after one minute of two.
#include <cstdio>
#include <godwit/navigator.hpp>

int main() {
  using namespace std::chrono_literals;
  constexpr double kNorthRadiusM = 6'373'000;  // at this latitude and height
  godwit::Navigator navigator({.decimal_year = 2026});
  godwit::Geodetic truth{.lat_rad = 0.87, .lon_rad = 0, .alt_m = 500};

  for (godwit::Time time{}; time < 120s; time += 10ms) {
    truth.lat_rad += 0.25 / kNorthRadiusM;
    if (time % 100ms == 0s) {
      navigator.push(godwit::MagSample{time, {20'500, 400, 44'000}});
      navigator.push(godwit::BaroSample{time, 95'461});
      navigator.push(godwit::AirspeedSample{time, 25});
      if (time < 60s) navigator.push(godwit::GnssSample{time, truth, Eigen::Vector2d(25, 0), 0});
    }
    navigator.push(godwit::ImuSample{time, {0, 0, 0}, {0, 0, -9.81}});
  }

  const std::optional<godwit::Estimate> estimate = navigator.estimate();
  if (!estimate || !estimate->radius95_m) return 1;
  std::printf("%.1f m north of the truth, within %.1f m, aided by %s\n",
              (estimate->position.lat_rad - truth.lat_rad) * kNorthRadiusM, *estimate->radius95_m,
              std::string(to_string(estimate->aiding)).c_str());
}
