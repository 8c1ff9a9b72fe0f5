#include "simulation/random.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {

std::uint64_t hash_text(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char letter : text) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3;
  return hash;
}

Random::Random(std::uint32_t seed, std::string_view source) {
  const std::uint64_t hash = hash_text(source);
  std::seed_seq sequence{seed, static_cast<std::uint32_t>(hash), static_cast<std::uint32_t>(hash >> 32)};
  engine_.seed(sequence);
}

double Random::uniform() { return static_cast<double>(static_cast<std::int64_t>(engine_() >> 11)) * 0x1p-53; }

// Marsaglia's polar method.
double Random::normal(double sigma) {
  if (spare_) {
    const double value = *spare_;
    spare_.reset();
    return sigma * value;
  }
  while (true) {
    const double x = 2 * uniform() - 1;
    const double y = 2 * uniform() - 1;
    const double radius2 = x * x + y * y;
    if (radius2 >= 1 || radius2 == 0) continue;
    const double scale = std::sqrt(-2 * std::log(radius2) / radius2);
    spare_ = y * scale;
    return sigma * x * scale;
  }
}

Eigen::Vector3d Random::normal3(double sigma) {
  Eigen::Vector3d value;
  for (double& axis : value) axis = normal(sigma);
  return value;
}

double Random::draw(const Draw& law) {
  if (law.is_uniform) return law.min + std::floor(uniform() * (std::floor(law.max - law.min) + 1));
  double value = law.mean;
  for (int i = 0; i < kMostRedraws; ++i) {
    value = law.mean + normal(law.sigma);
    if (value >= law.min && value <= law.max && std::abs(value) >= law.min_magnitude) break;
  }
  return std::clamp(value, law.min, law.max);
}

}  // namespace godwit
