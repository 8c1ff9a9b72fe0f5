#include "logs/gnss_denial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "files/input_error.hpp"
#include "files/text.hpp"

namespace godwit {

GnssDenial::GnssDenial(std::string_view text) {
  const auto moment = [&](std::string_view part) {
    const std::string word = lower_case(trimmed(part));
    std::string_view seconds = word;
    Anchor anchor = seconds.starts_with('+') ? Anchor::kLogStart : Anchor::kClock;
    for (const auto& [name, named] : {std::pair<std::string_view, Anchor>("takeoff", Anchor::kTakeoff),
                                      {"take-off", Anchor::kTakeoff},
                                      {"landing", Anchor::kLanding}}) {
      if (!word.starts_with(name)) continue;
      anchor = named;
      seconds = word == name ? std::string_view("0") : seconds.substr(name.size());
    }
    const std::optional<std::int64_t> ns = parse_scaled(seconds, 9);
    if (!ns || !TimeSpan{-kLatestStamp, kLatestStamp}.contains(Time(*ns))) {
      throw InputError(fmt::format(
          "--deny-gnss: {} is not FROM[:TO]; give seconds, as in 322.3, +100, +100:+160 or takeoff+60", excerpt(text)));
    }
    return Moment{Time(*ns), anchor};
  };
  const std::size_t colon = text.find(':');
  from_ = moment(text.substr(0, colon));
  if (colon != std::string_view::npos) to_ = moment(text.substr(colon + 1));
}

TimeSpan GnssDenial::within(const Survey& survey) const {
  const auto on_log_clock = [&](const Moment& moment) {
    if (moment.anchor == Anchor::kClock) return moment.time;
    if (moment.anchor == Anchor::kLogStart) return survey.sensors[Sensor::kImu].span.from + moment.time;
    if (survey.flights.empty())
      throw InputError("--deny-gnss: the aircraft never leaves the ground in this log; give seconds, as in +100");
    return (moment.anchor == Anchor::kTakeoff ? survey.flights.front().from : survey.flights.back().to) + moment.time;
  };
  const TimeSpan span{on_log_clock(from_), on_log_clock(to_)};
  if (span.to <= span.from && span.from < kLatestStamp)
    throw InputError("--deny-gnss: TO is not after FROM; give the earlier time first");
  return span;
}

std::optional<std::string> outage_on_the_ground(const Survey& survey, Time from) {
  const Time start = survey.sensors[Sensor::kImu].span.from;
  from = std::max(from, start);
  if (survey.flights.empty())
    return "--deny-gnss: the aircraft never leaves the ground, so the error says nothing of flight";
  const auto next = std::ranges::find_if(survey.flights, [&](const TimeSpan& flight) { return flight.to >= from; });
  if (next != survey.flights.end() && next->contains(from)) return std::nullopt;
  const std::string when =
      next == survey.flights.end()
          ? fmt::format("{:.0f} s after landing", to_seconds(from - survey.flights.back().to))
          : fmt::format("{:.0f} s before take-off, when nothing is known of the wind", to_seconds(next->from - from));
  return fmt::format("--deny-gnss starts on the ground, {}; for a loss in flight give takeoff+60", when);
}

}  // namespace godwit
