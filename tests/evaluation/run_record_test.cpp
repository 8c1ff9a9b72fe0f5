#include "evaluation/run_record.hpp"

#include <gmock/gmock.h>

#include "earth/ellipsoid.hpp"
#include "evaluation/html_page.hpp"
#include "evaluation/track_formats.hpp"
#include "evaluation/truth_track.hpp"
#include "geometry/so3.hpp"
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

TEST(TrackFormats, ARowHasExactMicrosecondsAndLeavesTheUnknownEmpty) {
  const Estimate estimate{.time = 1780315200123456789ns,
                          .position = {radians(50), radians(190), 12},
                          .velocity_n = {1, 2, 3},
                          .R_n_b = to_rotation({radians(4), radians(5), radians(6)}),
                          .aiding = Aiding::kAir};
  EXPECT_EQ(trajectory_row(estimate),
            "1780315200.123457,50.000000000,-170.000000000,12.000,1.0000,2.0000,3.0000,4.0000,5.0000,6.0000,,air\n");
  EXPECT_EQ(seconds_text(-500ms), "-0.500000");
}

TEST(HtmlPage, UsersTextStaysText) {
  const std::string page = html_page("<b>&", html_warnings({"<i>"}) + html_table({{"<u>"}}), R"(["</script><s>"])", "");
  for (const char* tag : {"<b>&", "<i>", "<u>", "<s>"}) EXPECT_EQ(page.find(tag), std::string::npos) << tag;
  EXPECT_THAT(page, testing::HasSubstr("<h1>&#60;b&#62;&#38;</h1>"));
}

}  // namespace
}  // namespace godwit
