#include "logs/gnss_denial.hpp"

#include <fmt/core.h>

#include "files/input_error.hpp"
#include "files/text.hpp"

namespace godwit {

GnssDenial::GnssDenial(std::string_view text) {
  const auto moment = [&](std::string_view part) {
    const std::optional<std::int64_t> ns = parse_scaled(trimmed(part), 9);
    if (!ns || !TimeSpan{-kLatestStamp, kLatestStamp}.contains(Time(*ns))) {
      throw InputError(
          fmt::format("--deny-gnss: {} is not FROM[:TO]; give seconds, as in 322.3, +100 or +100:+160", excerpt(text)));
    }
    return Moment{Time(*ns), trimmed(part).starts_with('+')};
  };
  const std::size_t colon = text.find(':');
  from_ = moment(text.substr(0, colon));
  if (colon != std::string_view::npos) to_ = moment(text.substr(colon + 1));
}

TimeSpan GnssDenial::within(const TimeSpan& imu) const {
  const auto on_log_clock = [&](const Moment& moment) {
    return moment.time + (moment.is_relative ? imu.from : Time{});
  };
  const TimeSpan span{on_log_clock(from_), on_log_clock(to_)};
  if (span.to <= span.from && span.from < kLatestStamp)
    throw InputError("--deny-gnss: TO is not after FROM; give the earlier time first");
  return span;
}

}  // namespace godwit
