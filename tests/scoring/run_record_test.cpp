#include "scoring/run_record.hpp"

#include <gmock/gmock.h>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"
#include "scoring/truth_track.hpp"
#include "support/scratch.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

TEST(RunRecord, ScoresOnlyTheOutageAndKeepsFewRows) {
  const LocalEarth earth({0.8, 0.2, 0});
  RunRecord record(TimeSpan{100s, 300s});
  for (int i = 0; i <= 10'001; ++i) {
    const double time_s = 0.05 * i;
    const Estimate estimate{.time = i * 50ms,
                            .position = earth.moved({time_s, 0.01 * time_s, 2}),
                            .R_n_b = so3_exp({0, 0, radians(3)}),
                            .radius95_m = 2};
    record.add(estimate, {}, TruePose{estimate.time, earth.moved({time_s, 0, 0}), Eigen::Matrix3d::Identity()});
  }
  const OutageScore score = record.score().value_or(OutageScore{});
  EXPECT_NEAR(score.distance_m, 200, 0.01);
  EXPECT_NEAR(score.final_error.horizontal_m, 3, 0.001);
  EXPECT_NEAR(score.horizontal_percent().value_or(0), 1.5, 0.001);
  EXPECT_NEAR(score.final_error.vertical_m.value_or(0), -2, 1e-9);
  EXPECT_NEAR(score.final_error.attitude_deg.value_or(0), 3, 1e-9);
  EXPECT_NEAR(score.rows_inside_radius, 2000, 2);

  const std::vector<HistoryRow>& history = record.history();
  ASSERT_EQ(history.size(), 2502);
  for (std::size_t i = 0; i + 1 < history.size(); ++i) ASSERT_EQ(history[i].time, i * 200ms);
  EXPECT_EQ(history.back().time, 500'050ms);
}

TEST(TruthTrack, InterpolatesAcrossTheAntimeridianButNotAcrossAGap) {
  test::Scratch scratch;
  Notes notes;
  TruthTrack truth = TruthTrack::from_file(
      scratch.write("truth.csv", "t_s,lat_deg,lon_deg\n1,10,179.9\n2,11,-179.7\n9,12,-179\n"), notes);
  EXPECT_FALSE(truth.at(500ms));
  const Geodetic between = truth.at(1500ms).value_or(TruePose{}).position;
  EXPECT_NEAR(degrees(between.lat_rad), 10.5, 1e-9);
  EXPECT_NEAR(degrees(between.lon_rad), -179.9, 1e-9);
  EXPECT_FALSE(truth.at(5s));
  EXPECT_TRUE(truth.at(9s));
  EXPECT_FALSE(truth.at(10s));
}

}  // namespace
}  // namespace godwit
