#pragma once

#include <string>

#include "scoring/campaign_results.hpp"

namespace godwit {

[[nodiscard]] std::string campaign_summary_json(const CampaignResults& results);
/// What assets/campaign.js plots.
[[nodiscard]] std::string campaign_plots_json(const CampaignResults& results);
[[nodiscard]] std::string campaign_report_html(const CampaignResults& results);
/// A few lines for a terminal.
[[nodiscard]] std::string campaign_table_text(const CampaignResults& results);

}  // namespace godwit
