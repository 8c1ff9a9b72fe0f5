#pragma once

#include <string>

#include "scoring/campaign_results.hpp"

// What became of a campaign's field faults. Both are empty if it drew none.
namespace godwit {

[[nodiscard]] std::string fault_section_html(const CampaignResults& results);
[[nodiscard]] std::string fault_table_text(const CampaignResults& results);

}  // namespace godwit
