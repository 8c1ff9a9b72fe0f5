#include "core/estimator/tuning.hpp"

namespace godwit {

std::size_t OptionWalk::enter(std::string_view name) {
  const std::size_t outer = path_.size();
  path_.append(name).push_back('.');
  return outer;
}

double OptionWalk::visited(std::string_view name, double value, bool is_whole) {
  visit_(std::string(path_).append(name), value, is_whole);
  return value;
}

OptionWalk tuner(const Tuning& tuning) {
  return OptionWalk([&tuning](const std::string& name, double& value, bool /*is_whole*/) {
    if (const auto found = tuning.find(name); found != tuning.end()) value = found->second;
  });
}

}  // namespace godwit
