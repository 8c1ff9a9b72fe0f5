#pragma once

#include <cstddef>
#include <span>

namespace godwit {

/// Asks for memory ahead of its use. The scene is larger than the nearest caches, and each frame passes through them.
template <typename T, std::size_t kExtent>
void prefetch(std::span<T, kExtent> values) {
  constexpr std::size_t kCacheLineBytes = 64;
  const auto bytes = std::as_bytes(values);
  for (std::size_t i = 0; i < bytes.size(); i += kCacheLineBytes) __builtin_prefetch(&bytes[i]);
}

}  // namespace godwit
