#include "jobs/sweep/outage_plan.hpp"

#include <algorithm>
#include <chrono>

namespace godwit {
namespace {

struct StartWindow {
  TimeSpan span;
  Time landing{};
};

std::vector<StartWindow> start_windows(const Survey& survey) {
  using namespace std::chrono_literals;
  std::vector<StartWindow> windows;
  if (!survey.has(Sensor::kGnss)) return windows;
  const TimeSpan& fixes = survey.sensors[Sensor::kGnss].span;
  for (const TimeSpan& flight : survey.flights) {
    TimeSpan rest{std::max(flight.from, fixes.from), std::min(flight.to, fixes.to)};
    // The first moments of a flight, with nothing learned, would stand for far more of it than they are.
    rest.from += std::clamp<Time>((rest.to - rest.from) / 10, 2s, 30s);
    for (const TimeSpan& real : survey.gnss_outages) {
      if (!real.overlaps(rest)) continue;
      windows.push_back({{rest.from, real.from}, flight.to});
      rest.from = real.to + 2s;
    }
    windows.push_back({rest, flight.to});
  }
  std::erase_if(windows, [](const StartWindow& window) { return window.span.length_s() < 1; });
  return windows;
}

}  // namespace

std::vector<TimeSpan> plan_outages(const Survey& survey, int count, std::optional<Time> length) {
  const std::vector<StartWindow> windows = start_windows(survey);
  Time total{};
  for (const StartWindow& window : windows) total += window.span.to - window.span.from;
  const Time step = std::max(total / count, from_seconds(0.1));
  std::vector<TimeSpan> outages;
  Time ahead{};
  for (const StartWindow& window : windows) {
    Time from = window.span.from + ahead;
    for (; from < window.span.to && static_cast<int>(outages.size()) < count; from += step) {
      // It can then be typed after --deny-gnss.
      const Time round = std::chrono::floor<std::chrono::duration<std::int64_t, std::deci>>(from);
      outages.push_back({round, length ? std::min(round + *length, window.landing) : window.landing});
    }
    ahead = std::max(from - window.span.to, Time{});
  }
  return outages;
}

}  // namespace godwit
