// try_strips GROUND MAP TRIES ASTRAY_M cuts strips of a kilometre from one raster, and seeks them on the other: within
// 150 m, or for every twentieth within 700 m. An estimate that is further astray can give only wrong fixes.
#include <fmt/format.h>

#include <cstdio>

#include "maps/rasters/raster_tiles.hpp"
#include "support/strip_flight.hpp"

namespace godwit::bench {
namespace {

void try_strips(const Map& ground, const Map& map, int tries, double astray_m) {
  constexpr double kWrongM = 25;
  std::mt19937 dice(1);
  std::uniform_real_distribution<double> either(-1, 1);
  std::normal_distribution<double> normal;
  const MapExtent extent = ground.extent().value();
  const Eigen::Array2d reach_ne = (extent.reach_ne.array() - 1200).max(0);
  int placed = 0;
  int wrong = 0;
  double sum_m = 0;
  for (int i = 0; i < tries; ++i) {
    const test::StripFlight flight{
        .start = LocalEarth(extent.middle).moved({reach_ne.x() * either(dice), reach_ne.y() * either(dice), 0}),
        .bearing_rad = kPi * either(dice),
        .bend_rad = 0.5 * either(dice),
        .astray_ne = Eigen::Rotation2Dd(kPi * either(dice)) * Eigen::Vector2d(astray_m, 0),
        .heading_error_rad = radians(0.3) * normal(dice),
        .scale_error = 0.003 * normal(dice)};
    const SearchPlan plan = i % 20 == 0 ? SearchPlan{.spread = Spread{{700, 700}, 0.03}} : SearchPlan{.near_m = 150};
    const double miss_m = flight.miss_m(ground, map, plan, dice).value_or(NAN);
    placed += miss_m < kWrongM ? 1 : 0;
    wrong += miss_m >= kWrongM ? 1 : 0;
    sum_m += miss_m < kWrongM ? miss_m : 0;
  }
  fmt::print("{} tries: {} placed, a mean of {:.1f} m off; {} wrong\n", tries, placed, sum_m / std::max(placed, 1),
             wrong);
}

}  // namespace
}  // namespace godwit::bench

int main(int argc, char** argv) try {
  if (argc != 5) throw std::invalid_argument("usage: try_strips GROUND MAP TRIES ASTRAY_M\n");
  godwit::bench::try_strips(*godwit::open_any_map(argv[1], {}), *godwit::open_any_map(argv[2], {}), std::stoi(argv[3]),
                            std::stod(argv[4]));
} catch (const std::exception& fault) {
  std::fputs(fault.what(), stderr);
  return 1;
}
