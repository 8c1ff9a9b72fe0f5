#include <gmock/gmock.h>

#include "core/geometry/so3.hpp"
#include "reports/campaign_outputs.hpp"
#include "reports/html_page.hpp"
#include "reports/track_formats.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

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

TEST(CampaignOutputs, NameAFailedFlight) {
  const FlightResult whole{.distance_from_start_m = 2000, .distance_from_loss_m = 1000, .history = {{50}, {200}}};
  const CampaignResults results{.by_system = {{whole, {.seed = 9, .failure = "it <broke>"}}}};
  EXPECT_NE(campaign_report_html(results).find("ins failed on seed 9: it &#60;broke"), std::string::npos);
  EXPECT_THAT(campaign_summary_json(results), testing::HasSubstr("it <broke>"));
}

}  // namespace
}  // namespace godwit
