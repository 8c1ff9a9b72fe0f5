#pragma once

#include <array>
#include <type_traits>

namespace godwit::tight {

template <typename SourceType, int States, bool IsLens = false>
struct Entry {
  using Type = SourceType;
  static constexpr int kStates = States;
  static constexpr bool kIsLens = IsLens;
};

/// For states that move where an image shows a point. Its type has `pixel_jacobian`, as FocalScale does.
template <typename SourceType, int States>
using LensEntry = Entry<SourceType, States, true>;

/// What follows from a list of entries when it is compiled. Their types need only be declared.
template <typename... Entries>
class SourceList {
 public:
  static constexpr int kSources = sizeof...(Entries);
  static constexpr int kStates = (Entries::kStates + ...);
  static constexpr int kLensStates = ((Entries::kIsLens ? Entries::kStates : 0) + ...);

  template <typename S>
  static constexpr int index_of() {
    static_assert((std::is_same_v<S, typename Entries::Type> + ...) == 1, "give the source one line in registry.hpp");
    constexpr std::array is_it{std::is_same_v<S, typename Entries::Type>...};
    int index = 0;
    while (!is_it[index]) ++index;
    return index;
  }

  template <typename S>
  static constexpr int states_of() {
    return kCounts[index_of<S>()];
  }

  template <typename S>
  static constexpr int states_before() {
    int sum = 0;
    for (int i = 0; i < index_of<S>(); ++i) sum += kCounts[i];
    return sum;
  }

  /// `visit` gets each Entry, in order.
  template <typename Visit>
  static void for_each(Visit visit) {
    (visit(Entries{}), ...);
  }

 private:
  static constexpr std::array kCounts{Entries::kStates...};
};

}  // namespace godwit::tight
