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
constexpr float kBendTexels = 0.15F;
// A place is x and y as two 16-bit numbers, each with eight fractional bits.
constexpr float kFixedOne = 256;
// A sample leaves sample_window() as grey times this, and leaves the gain as grey times kNoiseSteps.
constexpr float kSampleSteps = 255 * 255 / 256.0F;
constexpr float kGainSteps = 65536 * kNoiseSteps / kSampleSteps;

/// What the blocks of one cell share. Places count from a whole texel near the cell's first pixel.
struct CellWindows {
  alignas(64) std::int32_t places[kMostPx / 4 + 1][kMostPx];   // of every fourth row of pixels
  alignas(64) std::int32_t corners[kMostPx / 4][kMostPx / 4];  // the place of each block's window
  alignas(64) std::int32_t offsets[kMostPx / 4][kMostPx / 4];  // and its offset in the ring
  alignas(64) std::int16_t column_gain[kMostPx];
  alignas(64) std::int16_t row_gain[kMostPx];
};

constexpr int pair_of(int x, int y) { return static_cast<int>(static_cast<unsigned>(y) << 16 | (x & 0xffff)); }

GODWIT_AVX512 inline __m512i to_places(__m512 x, __m512 y) {
  return _mm512_mask_blend_epi16(0xaaaaaaaa, _mm512_cvtps_epi32(x), _mm512_slli_epi32(_mm512_cvtps_epi32(y), 16));
}

/// The four weights at one pixel, applied to four rows.
GODWIT_AVX512 inline __m512 blend_rows(const float* weight, int stride, const __m512* rows) {
  __m512 sum = _mm512_set1_ps(weight[0]) * rows[0];
  for (int k = 1; k < 4; ++k) sum = _mm512_fmadd_ps(_mm512_set1_ps(weight[k * stride]), rows[k], sum);
  return sum;
}

GODWIT_AVX512 inline void store_gains(const float* gains, std::int16_t* steps) {
  const __m256i narrow = _mm512_cvtsepi32_epi16(_mm512_cvtps_epi32(_mm512_loadu_ps(gains) * kGainSteps));
  _mm256_store_si256(reinterpret_cast<__m256i*>(steps), narrow);
}

template <int Size>
GODWIT_AVX512 bool place_windows(const WarpCell& cell, CellWindows& windows) {
  int origin[2];
  int reach_back[2];  // from a block's first pixel to its lowest coordinate
  alignas(64) float nodes[2][16];
  for (int axis = 0; axis < 2; ++axis) {
    const std::array<float, 16>& at = axis == 0 ? cell.x : cell.y;
    const float across = 1.5F / Size * (at[6] - at[5] + at[10] - at[9]);
    const float down = 1.5F / Size * (at[9] - at[5] + at[10] - at[6]);
    if (!(std::abs(across) + std::abs(down) + kBendTexels < kWindow - 2)) return false;
    reach_back[axis] = static_cast<int>(kFixedOne * (std::min(across, 0.0F) + std::min(down, 0.0F) - kBendTexels));
    origin[axis] = static_cast<int>(at[5]);
    // The half step makes up, on average, for bilinear weights that add up to 255 and not 256.
    _mm512_store_ps(nodes[axis], (_mm512_loadu_ps(at.data()) - static_cast<float>(origin[axis])) * kFixedOne - 0.5F);
  }
  for (int column = 0; column < Size; column += 16) {
    __m512 weights[4];
    __m512 x[4];
    __m512 y[4];
    for (int k = 0; k < 4; ++k) weights[k] = _mm512_loadu_ps(cell.weights + k * Size + column);
    for (int k = 0; k < 4; ++k) {
      x[k] = blend_rows(nodes[0] + 4 * k, 1, weights);
      y[k] = blend_rows(nodes[1] + 4 * k, 1, weights);
    }
    for (int row = 0; row < Size; row += 4) {
      _mm512_store_si512(&windows.places[row / 4][column],
                         to_places(blend_rows(cell.weights + row, Size, x), blend_rows(cell.weights + row, Size, y)));
    }
    _mm512_store_si512(&windows.places[Size / 4][column], to_places(x[2], y[2]));
    store_gains(cell.column_gain + column, windows.column_gain + column);
    store_gains(cell.row_gain + column, windows.row_gain + column);
  }

  const __m512i every_fourth = _mm512_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28, 0, 0, 0, 0, 0, 0, 0, 0);
  const __m256i origins = _mm256_set1_epi32(pair_of(origin[0], origin[1]));
  for (int i = 0; i < Size / 4; ++i) {
    const __m256i firsts = _mm512_castsi512_si256(_mm512_permutex2var_epi32(
        _mm512_load_si512(windows.places[i]), every_fourth, _mm512_load_si512(windows.places[i] + Size - 16)));
    const __m256i lowest = _mm256_add_epi16(firsts, _mm256_set1_epi32(pair_of(reach_back[0], reach_back[1])));
    const __m256i corner = _mm256_min_epu16(_mm256_add_epi16(_mm256_srai_epi16(lowest, 8), origins),
                                            _mm256_set1_epi16(kRingTexels - kWindow));
    _mm256_store_si256(reinterpret_cast<__m256i*>(windows.corners[i]),
                       _mm256_slli_epi16(_mm256_sub_epi16(corner, origins), 8));
    _mm256_store_si256(reinterpret_cast<__m256i*>(windows.offsets[i]),
                       _mm256_madd_epi16(corner, _mm256_set1_epi32(pair_of(2, kRingRowBytes))));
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

/// Each lane of `place` has the bytes: fraction of x, x, fraction of y, y. Gives (grey - 128) * kSampleSteps.
GODWIT_AVX512 inline __m512i sample_window(const std::uint8_t* window, __m512i place) {
  const __m512i entry = _mm512_maddubs_epi16(pick_bytes(place, 0x03010301), _mm512_set1_epi16(kWindow << 8 | 1));
  const __m512i quad =
      _mm512_permutex2var_epi16(load_half_window(window), _mm512_add_epi16(entry, _mm512_set1_epi32(1 << 16)),
                                load_half_window(window + 4 * kRingRowBytes));
  const __m512i down = pick_bytes(place, 0x02020202) ^ _mm512_set1_epi16(0xff);
  const __m512i across = pick_bytes(place, 0x80008000) ^ _mm512_set1_epi32(0xff);
  return _mm512_srai_epi32(_mm512_madd_epi16(_mm512_maddubs_epi16(down, quad ^ _mm512_set1_epi8(-128)), across), 8);
}

GODWIT_AVX512 inline __m512i in_every_row(const void* sixteen_bytes) {
  return _mm512_broadcast_i32x4(_mm_load_si128(static_cast<const __m128i*>(sixteen_bytes)));
}

/// Two blocks side by side, as 16-bit grey.
GODWIT_AVX512 inline __m512i exposed(__m512i left, __m512i right, __m512i gain, const std::int16_t* noise) {
  const __m512i grey =
      _mm512_add_epi16(_mm512_packs_epi32(left, right), _mm512_set1_epi16(static_cast<short>(128 * kSampleSteps + 1)));
  return _mm512_srai_epi16(_mm512_adds_epi16(_mm512_mulhi_epu16(grey, gain), _mm512_loadu_si512(noise)), kNoiseBits);
}

GODWIT_AVX512 inline void store_rows(__m512i pixels, std::uint8_t* out, std::ptrdiff_t stride) {
  _mm_storeu_si128(reinterpret_cast<__m128i*>(out), _mm512_castsi512_si128(pixels));
  _mm_storeu_si128(reinterpret_cast<__m128i*>(out + stride), _mm512_extracti32x4_epi32(pixels, 1));
  _mm_storeu_si128(reinterpret_cast<__m128i*>(out + 2 * stride), _mm512_extracti32x4_epi32(pixels, 2));
  _mm_storeu_si128(reinterpret_cast<__m128i*>(out + 3 * stride), _mm512_extracti32x4_epi32(pixels, 3));
}

template <int Size>
GODWIT_AVX512 bool warp_windows(const WarpCell& cell) {
  CellWindows windows;
  if (!place_windows<Size>(cell, windows)) return false;
  const std::uint8_t* ring = cell.ring;
  const std::int16_t* noise = cell.noise;
  const std::ptrdiff_t stride = cell.out_stride;
  std::uint8_t* out = cell.out;
  const int to_next_cell =
      static_cast<int>(cell.y[6] - cell.y[5]) * kRingRowBytes + 2 * static_cast<int>(cell.x[6] - cell.x[5]);
  constexpr long long kEachWord = 0x0001000100010001;
  const __m512i row_in_block =
      _mm512_setr_epi64(0, 0, kEachWord, kEachWord, 2 * kEachWord, 2 * kEachWord, 3 * kEachWord, 3 * kEachWord);
  const __m512i quarters_down = _mm512_slli_epi16(row_in_block, 13);
  __m512i farthest = _mm512_setzero_si512();
  for (int row = 0; row < Size / 4; ++row, out += 4 * stride) {
    const __m512i row_gain =
        _mm512_permutexvar_epi16(_mm512_add_epi16(row_in_block, _mm512_set1_epi16(static_cast<short>(4 * row))),
                                 _mm512_load_si512(windows.row_gain));
    for (int k = 0; k < 4; ++k) prefetch(out, 64 + k * stride);
    for (int first = 0; first < Size; first += 16, noise += 64) {
      __m512i blocks[4];
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) {
        const int block = first / 4 + i;
        const __m512i top = in_every_row(&windows.places[row][4 * block]);
        const __m512i fall = _mm512_sub_epi16(in_every_row(&windows.places[row + 1][4 * block]), top);
        const __m512i place = _mm512_add_epi16(_mm512_sub_epi16(top, _mm512_set1_epi32(windows.corners[row][block])),
                                               _mm512_mulhrs_epi16(fall, quarters_down));
        farthest = _mm512_max_epu16(farthest, place);
        const std::uint8_t* window = ring + windows.offsets[row][block];
        // A cache line lies under many blocks, so two rows of each window reach nearly all of the next cell's lines.
        prefetch(window, to_next_cell + 2 * i * kRingRowBytes);
        prefetch(window, to_next_cell + (2 * i + 1) * kRingRowBytes);
        blocks[i] = sample_window(window, place);
      }
      const __m512i left_gain = _mm512_add_epi16(row_gain, in_every_row(windows.column_gain + first));
      const __m512i right_gain = _mm512_add_epi16(row_gain, in_every_row(windows.column_gain + first + 8));
      store_rows(_mm512_packus_epi16(exposed(blocks[0], blocks[1], left_gain, noise),
                                     exposed(blocks[2], blocks[3], right_gain, noise + 32)),
                 out + first, stride);
    }
  }
  // The last column of a window has no neighbour to its right. A negative coordinate shows as a large one.
  return _mm512_cmpge_epu16_mask(farthest, _mm512_set1_epi32(pair_of((kWindow - 1) << 8, kWindow << 8))) == 0;
}

}  // namespace

bool warp_cell_by_windows(const WarpCell& cell) {
  return cell.size_px == 32 ? warp_windows<32>(cell) : cell.size_px == 16 && warp_windows<16>(cell);
}

}  // namespace godwit

#else

bool godwit::warp_cell_by_windows(const WarpCell& /*cell*/) { return false; }

#endif
