#include "simulation/camera/warp_windows.hpp"

#ifdef __x86_64__

// GCC 12 takes the deliberately undefined vectors in its own header for a mistake.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>

#include <algorithm>
#include <cmath>

#define GODWIT_AVX512 [[gnu::target("avx512f,avx512bw,avx512dq,avx512vl")]]

// A vector is a block of 4 by 4 pixels. All the texels under it lie in a window of 8 by 8 ring entries, which fits in
// two registers, so one permutation does the work of a gather. Highway 1.0 has no such permutation of 16-bit lanes.
namespace godwit {
namespace {

constexpr int kMostPx = 32;
constexpr int kWindow = 8;
constexpr float kFixedOne = 256;  // coordinates within a window have eight fractional bits
constexpr float kBendTexels = 0.15F;

/// What the blocks of one cell share.
struct CellWindows {
  // For x and y, and each row of nodes: the coordinate at each column of pixels, from `origin`, times kFixedOne.
  alignas(64) float rows[2][4][kMostPx];
  // For each row of blocks: x of each block's window, then y. In the ring, and negated in the units of `rows`.
  alignas(64) int corners[kMostPx / 4][16];
  alignas(64) float shifts[kMostPx / 4][16];
};

GODWIT_AVX512 bool place_windows(const WarpCell& cell, CellWindows& windows) {
  const int size = cell.size_px;
  float origin[2];
  float reach_back[2];  // from a block's first pixel to its lowest coordinate
  for (int axis = 0; axis < 2; ++axis) {
    const std::array<float, 16>& nodes = axis == 0 ? cell.x : cell.y;
    const float per_block = 1.5F / static_cast<float>(size);
    const float across = per_block * (nodes[6] - nodes[5] + nodes[10] - nodes[9]);
    const float down = per_block * (nodes[9] - nodes[5] + nodes[10] - nodes[6]);
    if (!(std::abs(across) + std::abs(down) + kBendTexels < kWindow - 2)) return false;
    reach_back[axis] = std::min(across, 0.0F) + std::min(down, 0.0F) - kBendTexels;
    origin[axis] = std::floor(nodes[5]);
    for (int row = 0; row < 4; ++row) {
      for (int column = 0; column < kMostPx; column += 16) {
        __m512 sum = _mm512_setzero_ps();
        for (int k = 0; k < 4; ++k) {
          sum = _mm512_fmadd_ps(_mm512_set1_ps(kFixedOne * (nodes[4 * row + k] - origin[axis])),
                                _mm512_loadu_ps(cell.weights + k * size + column % size), sum);
        }
        _mm512_store_ps(&windows.rows[axis][row][column], sum);
      }
    }
  }

  const __m512i every_fourth = _mm512_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28, 0, 4, 8, 12, 16, 20, 24, 28);
  __m512 firsts[4];
  for (int row = 0; row < 4; ++row) {
    const float* x = windows.rows[0][row];
    const float* y = windows.rows[1][row];
    firsts[row] =
        _mm512_mask_blend_ps(0xff00, _mm512_permutex2var_ps(_mm512_load_ps(x), every_fourth, _mm512_load_ps(x + 16)),
                             _mm512_permutex2var_ps(_mm512_load_ps(y), every_fourth, _mm512_load_ps(y + 16)));
  }
  const __m512 origins = _mm512_mask_blend_ps(0xff00, _mm512_set1_ps(origin[0]), _mm512_set1_ps(origin[1]));
  const __m512 reaches = _mm512_mask_blend_ps(0xff00, _mm512_set1_ps(reach_back[0]), _mm512_set1_ps(reach_back[1]));
  for (int block_row = 0; block_row < size / 4; ++block_row) {
    __m512 first = _mm512_setzero_ps();
    for (int k = 0; k < 4; ++k) first += cell.weights[k * size + 4 * block_row] * firsts[k];
    const __m512 wanted = _mm512_floor_ps(first * (1 / kFixedOne) + reaches) + origins;
    const __m512 corner =
        _mm512_min_ps(_mm512_max_ps(wanted, _mm512_setzero_ps()), _mm512_set1_ps(kRingTexels - kWindow));
    _mm512_store_si512(windows.corners[block_row], _mm512_cvttps_epi32(corner));
    _mm512_store_ps(windows.shifts[block_row], (origins - corner) * kFixedOne);
  }
  return true;
}

/// The address may lie outside any object, so it is not formed as a pointer.
inline void prefetch(const std::uint8_t* from, std::uintptr_t offset) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(from) + offset), 0, 2);
}

/// Four rows of eight entries.
GODWIT_AVX512 inline __m512i load_half_window(const std::uint8_t* first) {
  const auto* row = reinterpret_cast<const __m128i*>(first);
  constexpr int kRow = kRingRowBytes / sizeof(__m128i);
  __m512i half = _mm512_castsi128_si512(_mm_loadu_si128(row));
  half = _mm512_inserti32x4(half, _mm_loadu_si128(row + kRow), 1);
  half = _mm512_inserti32x4(half, _mm_loadu_si128(row + 2 * kRow), 2);
  return _mm512_inserti32x4(half, _mm_loadu_si128(row + 3 * kRow), 3);
}

/// Rearranges the four bytes of each 32-bit lane. Each byte of `pattern` picks one, or is 0x80 for zero.
GODWIT_AVX512 inline __m512i pick_bytes(__m512i lanes, std::uint32_t pattern) {
  const auto from = [pattern](std::uint32_t lane) { return static_cast<int>(pattern + lane * 0x04040404); };
  return _mm512_shuffle_epi8(lanes, _mm512_set4_epi32(from(3), from(2), from(1), from(0)));
}

/// Each lane of `place` has the bytes: fraction of x, x, fraction of y, y. Gives (grey - 128) * 255 * 255.
GODWIT_AVX512 inline __m512i sample_window(const std::uint8_t* window, __m512i place) {
  const __m512i entry = _mm512_maddubs_epi16(pick_bytes(place, 0x03010301), _mm512_set1_epi16(kWindow << 8 | 1));
  const __m512i quad =
      _mm512_permutex2var_epi16(load_half_window(window), _mm512_add_epi16(entry, _mm512_set1_epi32(1 << 16)),
                                load_half_window(window + 4 * kRingRowBytes));
  // Weights that add up to 255 make up, on average, for the fractions having been rounded down.
  const __m512i down = pick_bytes(place, 0x02020202) ^ _mm512_set1_epi16(0xff);
  const __m512i across = pick_bytes(place, 0x80008000) ^ _mm512_set1_epi32(0xff);
  return _mm512_madd_epi16(_mm512_maddubs_epi16(down, quad ^ _mm512_set1_epi8(-128)), across);
}

GODWIT_AVX512 inline __m512 repeat_each(const float* four) {
  const __m512i index = _mm512_setr_epi32(0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3);
  return _mm512_permutexvar_ps(index, _mm512_castps128_ps512(_mm_loadu_ps(four)));
}

GODWIT_AVX512 inline __m512 repeat_all(const float* four) { return _mm512_broadcast_f32x4(_mm_loadu_ps(four)); }

/// Four rows of sixteen values, as four blocks.
GODWIT_AVX512 inline void load_as_blocks(const float* first, int stride, __m512* blocks) {
  __m512 rows[4];
  for (int k = 0; k < 4; ++k) rows[k] = _mm512_loadu_ps(first + k * stride);
  const __m512 upper_left = _mm512_shuffle_f32x4(rows[0], rows[1], 0x44);
  const __m512 upper_right = _mm512_shuffle_f32x4(rows[0], rows[1], 0xee);
  const __m512 lower_left = _mm512_shuffle_f32x4(rows[2], rows[3], 0x44);
  const __m512 lower_right = _mm512_shuffle_f32x4(rows[2], rows[3], 0xee);
  blocks[0] = _mm512_shuffle_f32x4(upper_left, lower_left, 0x88);
  blocks[1] = _mm512_shuffle_f32x4(upper_left, lower_left, 0xdd);
  blocks[2] = _mm512_shuffle_f32x4(upper_right, lower_right, 0x88);
  blocks[3] = _mm512_shuffle_f32x4(upper_right, lower_right, 0xdd);
}

GODWIT_AVX512 bool warp_windows(const WarpCell& given) {
  CellWindows windows;
  if (given.size_px > kMostPx || !place_windows(given, windows)) return false;
  const WarpCell cell = given;  // a copy cannot be changed by the stores below, so it stays in registers
  const int size = cell.size_px;
  const int to_next_cell =
      static_cast<int>(cell.y[6] - cell.y[5]) * kRingRowBytes + 2 * static_cast<int>(cell.x[6] - cell.x[5]);
  __m512i farthest = _mm512_setzero_si512();
  for (int row = 0; row < size; row += 4) {
    const float* shifts = windows.shifts[row / 4];
    const int* corners = windows.corners[row / 4];
    __m512 weights[4];
    for (int k = 0; k < 4; ++k) weights[k] = repeat_each(cell.weights + k * size + row);
    const __m512 row_gain = repeat_each(cell.row_gain + row);
    for (int first = 0; first < size; first += 16) {
      __m512 noise[4];
      load_as_blocks(cell.noise + row * size + first, size, noise);
      __m512i blocks[4];
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) {
        const int column = first + 4 * i;
        const int block = first / 4 + i;
        __m512 x = _mm512_set1_ps(shifts[block]);
        __m512 y = _mm512_set1_ps(shifts[8 + block]);
        for (int k = 0; k < 4; ++k) {
          x = _mm512_fmadd_ps(weights[k], repeat_all(&windows.rows[0][k][column]), x);
          y = _mm512_fmadd_ps(weights[k], repeat_all(&windows.rows[1][k][column]), y);
        }
        const __m512i place = _mm512_cvttps_epi32(x) | _mm512_slli_epi32(_mm512_cvttps_epi32(y), 16);
        farthest = _mm512_max_epu16(farthest, place);
        const std::uint8_t* window = cell.ring + corners[8 + block] * kRingRowBytes + 2 * corners[block];
        // A cache line lies under many blocks, so two rows of each window reach nearly all of the next cell's lines.
        prefetch(window, to_next_cell + 2 * i * kRingRowBytes);
        prefetch(window, to_next_cell + (2 * i + 1) * kRingRowBytes);
        const __m512i sample = sample_window(window, place);
        const __m512 grey =
            _mm512_fmadd_ps(_mm512_cvtepi32_ps(sample), _mm512_set1_ps(1.0F / (255 * 255)), _mm512_set1_ps(128));
        blocks[i] =
            _mm512_cvttps_epi32(_mm512_fmadd_ps(grey, row_gain + repeat_all(cell.column_gain + column), noise[i]));
      }
      const __m512i pixels =
          _mm512_packus_epi16(_mm512_packs_epi32(blocks[0], blocks[1]), _mm512_packs_epi32(blocks[2], blocks[3]));
      std::uint8_t* out = cell.out + row * cell.out_stride + first;
      prefetch(out, 64 + (first / 16 + 2 * (reinterpret_cast<std::uintptr_t>(out) / 32 % 2)) * cell.out_stride);
      _mm_storeu_si128(reinterpret_cast<__m128i*>(out), _mm512_castsi512_si128(pixels));
      _mm_storeu_si128(reinterpret_cast<__m128i*>(out + cell.out_stride), _mm512_extracti32x4_epi32(pixels, 1));
      _mm_storeu_si128(reinterpret_cast<__m128i*>(out + 2 * cell.out_stride), _mm512_extracti32x4_epi32(pixels, 2));
      _mm_storeu_si128(reinterpret_cast<__m128i*>(out + 3 * cell.out_stride), _mm512_extracti32x4_epi32(pixels, 3));
    }
  }
  // The last column of a window has no neighbour to its right. A negative coordinate shows as a large one.
  return _mm512_cmpge_epu16_mask(farthest, _mm512_set1_epi32(kWindow << 24 | (kWindow - 1) << 8)) == 0;
}

}  // namespace

bool warp_cell_by_windows(const WarpCell& cell) { return warp_windows(cell); }

}  // namespace godwit

#else

bool godwit::warp_cell_by_windows(const WarpCell& /*cell*/) { return false; }

#endif
