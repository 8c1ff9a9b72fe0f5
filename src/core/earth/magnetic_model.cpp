#include "core/earth/magnetic_model.hpp"

#include <GeographicLib/SphericalHarmonic.hpp>
#include <algorithm>
#include <array>

#include "core/earth/ellipsoid.hpp"

namespace godwit {
namespace {

constexpr int kWmmDegree = 12;
constexpr int kTermCount = kWmmDegree * (kWmmDegree + 3) / 2;
constexpr double kReferenceRadiusM = 6371200;

struct GaussTerm {
  double g_nt, h_nt, g_nt_per_year, h_nt_per_year;
};

struct WmmEdition {
  double epoch_year;
  std::array<GaussTerm, kTermCount> terms;  // by degree, then order
};

constexpr auto kEditions = std::to_array<WmmEdition>({
#include "core/earth/wmm_table.inc"
});
static_assert(kEditions.front().epoch_year == MagneticModel::kFirstYear);
static_assert(kEditions.back().epoch_year + 5 == MagneticModel::kLastYear);

}  // namespace

MagneticModel::MagneticModel(double decimal_year) {
  const WmmEdition* edition = kEditions.data();
  for (const WmmEdition& candidate : kEditions) {
    if (candidate.epoch_year <= decimal_year) edition = &candidate;
  }
  const double age_years = std::clamp(decimal_year, kFirstYear - 10, kLastYear + 10) - edition->epoch_year;
  // GeographicLib wants the terms by order, then degree, with a monopole and without the sines of order zero.
  cosine_terms_.push_back(0);
  for (int order = 0; order <= kWmmDegree; ++order) {
    for (int degree = std::max(order, 1); degree <= kWmmDegree; ++degree) {
      const GaussTerm& term = edition->terms[degree * (degree + 1) / 2 - 1 + order];
      cosine_terms_.push_back(term.g_nt + age_years * term.g_nt_per_year);
      if (order > 0) sine_terms_.push_back(term.h_nt + age_years * term.h_nt_per_year);
    }
  }
}

Eigen::Vector3d MagneticModel::field_n(const Geodetic& position) const {
  const GeographicLib::SphericalHarmonic potential(cosine_terms_, sine_terms_, kWmmDegree, kReferenceRadiusM,
                                                   GeographicLib::SphericalHarmonic::SCHMIDT);
  const Eigen::Vector3d at_e = to_ecef(position);
  Eigen::Vector3d gradient_e;
  potential(at_e.x(), at_e.y(), at_e.z(), gradient_e.x(), gradient_e.y(), gradient_e.z());
  return -kReferenceRadiusM * (ned_axes(position).transpose() * gradient_e);
}

double decimal_year_of(double unix_time_s) { return 1970 + unix_time_s / (365.2425 * 86400); }

}  // namespace godwit
