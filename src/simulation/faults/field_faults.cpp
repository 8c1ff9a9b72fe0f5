#include "simulation/faults/field_faults.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "files/input_error.hpp"
#include "files/text.hpp"
#include "simulation/random.hpp"

namespace godwit {
namespace {

/// Uniform in the logarithm.
struct Scatter {
  double least = 1;
  double most = 1;

  [[nodiscard]] double draw(Random& random) const { return least * std::pow(most / least, random.uniform()); }
};

constexpr Scatter kForGood{1e6, 1e6};

struct FaultLaw {
  std::string_view name;
  Suspect suspect;
  Scatter length_s;
  Scatter size;
  Scatter ramp_s;
};

// In the order of FaultKind. docs/faults.md has the same table.
constexpr auto kFaultLaws = std::to_array<FaultLaw>({
    {"imu-clip", Suspect::kImu, {0.3, 2}, {1.2, 2}},
    {"imu-alias", Suspect::kImu, {20, 60}, {0.5, 2}},
    {"imu-warm", Suspect::kImu, kForGood, {1.5, 4}, {100, 300}},
    {"imu-pause", Suspect::kImu, {0.5, 15}},
    {"pitot-ice", Suspect::kAirspeed, {60, 200}, {0.4, 1}, {15, 60}},
    {"pitot-block", Suspect::kAirspeed, {20, 80}, {0.25, 1}},
    {"compass-stuck", Suspect::kMag, {20, 200}},
    {"compass-disturbed", Suspect::kMag, {20, 80}, {8000, 30'000}},
    {"baro-step", Suspect::kBaro, {1, 200}, {30, 2000}},
    {"frozen-picture", Suspect::kCamera, {5, 40}},
    {"stabilised-picture", Suspect::kCamera, kForGood, {0.5, 2}},
    {"clock-jump", Suspect::kCamera, kForGood, {0.2, 1.2}},
    {"clock-drift", Suspect::kCamera, kForGood, {7e-4, 3e-3}},
    {"false-date", Suspect::kDate, kForGood},
    {"false-first-fixes", Suspect::kGnss, {3, 10}, {150, 200'000}},
    {"spoof-jump", Suspect::kGnss, kForGood, {300, 300'000}},
    {"spoof-slide", Suspect::kGnss, kForGood, {1, 10}},
    {"blind-wind", Suspect::kWind, {20, 40}, {4, 8}, {10, 20}},
});

const FaultLaw& law_of(FaultKind kind) { return kFaultLaws.at(static_cast<std::size_t>(kind)); }

FieldFault draw_fault(FaultKind kind, const Timeline& time, Random& random) {
  // From a little before the loss to the middle of the outage, so that each has time to do its harm.
  constexpr double kLeadS = 20;
  const double latest_s = (time.gnss_loss_s + std::min(time.gnss_return_s, time.end_s)) / 2;
  // A change of wind is no fault while GNSS sees it.
  const double earliest_s =
      kind == FaultKind::kBlindWind ? time.gnss_loss_s : std::max(time.gnss_loss_s - kLeadS, time.start_s);
  const bool is_from_the_start = kind == FaultKind::kFalseDate || kind == FaultKind::kFalseFirstFixes;
  const double from_s = is_from_the_start ? time.start_s : std::lerp(earliest_s, latest_s, random.uniform());
  const FaultLaw& law = law_of(kind);
  return {kind,
          {from_s, from_s + law.length_s.draw(random)},
          law.size.draw(random),
          law.ramp_s.draw(random),
          random.direction()};
}

}  // namespace

std::string_view to_string(FaultKind kind) { return law_of(kind).name; }
Suspect suspect_of(FaultKind kind) { return law_of(kind).suspect; }

std::optional<FaultKind> parse_fault_kind(std::string_view name) {
  const auto index = std::ranges::find(kFaultLaws, name, &FaultLaw::name) - kFaultLaws.begin();
  return index < std::ssize(kFaultLaws) ? std::optional(static_cast<FaultKind>(index)) : std::nullopt;
}

std::vector<FaultKind> parse_fault_kinds(std::string_view text) {
  const std::string all = lower_case(trimmed(text));
  std::vector<FaultKind> kinds;
  std::vector<std::string_view> names;
  for (const FaultLaw& law : kFaultLaws) {
    if (all == "random") kinds.push_back(static_cast<FaultKind>(names.size()));
    names.push_back(law.name);
  }
  if (all == "none" || all == "random") return kinds;
  for (std::size_t from = 0; from <= all.size();) {
    const std::size_t to = std::min(all.find(',', from), all.size());
    const std::string_view name = trimmed(std::string_view(all).substr(from, to - from));
    const std::optional<FaultKind> kind = parse_fault_kind(name);
    if (!kind) {
      throw InputError(fmt::format("{} is no kind of fault; give none, random, or some of {}", excerpt(name),
                                   fmt::join(names, ",")));
    }
    kinds.push_back(*kind);
    from = to + 1;
  }
  return kinds;
}

std::vector<FieldFault> draw_field_faults(const Scenario& scenario, std::uint32_t seed) {
  std::vector<FaultKind> kinds = parse_fault_kinds(scenario.faults.drawn);
  Random random(seed, "field faults");
  const std::size_t count = random.uniform() < 0.5 ? 1 : 2;
  std::vector<FieldFault> faults;
  while (!kinds.empty() && faults.size() < count) {
    const FaultKind kind = kinds[random.bits() % kinds.size()];
    faults.push_back(draw_fault(kind, scenario.time, random));
    std::erase_if(kinds, [&](FaultKind other) { return suspect_of(other) == suspect_of(kind); });
  }
  return faults;
}

}  // namespace godwit
