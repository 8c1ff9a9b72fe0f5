#include "image/matrix_kernel.hpp"

#include "image/highway_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/matrix_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace godwit::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)
namespace hn = hwy::HWY_NAMESPACE;

/// A tile of C, whose sums stay in registers.
template <int Vectors, int Columns, typename Tag>
HWY_INLINE void add_tile(Tag tag, const MatrixProduct& p, std::ptrdiff_t row, std::ptrdiff_t column) {
  constexpr int kStep = static_cast<int>(hn::MaxLanes(Tag()));
  hn::Vec<Tag> sums[Columns][Vectors];
  for (auto& of_column : sums) {
    for (auto& sum : of_column) sum = hn::Zero(tag);
  }
  for (std::ptrdiff_t k = 0; k < p.depth; ++k) {
    for (int j = 0; j < Columns; ++j) {
      const auto b = hn::Set(tag, p.B[k * p.B_row_stride + (column + j) * p.B_column_stride]);
      for (int i = 0; i < Vectors; ++i)
        sums[j][i] = hn::MulAdd(hn::LoadU(tag, p.A + k * p.A_stride + row + i * kStep), b, sums[j][i]);
    }
  }
  for (int j = 0; j < Columns; ++j) {
    for (int i = 0; i < Vectors; ++i) {
      double* c = p.C + (column + j) * p.C_stride + row + i * kStep;
      hn::StoreU(hn::MulAdd(hn::Set(tag, p.scale), sums[j][i], hn::LoadU(tag, c)), tag, c);
    }
  }
}

template <int Columns>
HWY_INLINE void add_columns(const MatrixProduct& p, std::ptrdiff_t column) {
  using Doubles = hn::CappedTag<double, 4>;
  constexpr int kStep = static_cast<int>(hn::MaxLanes(Doubles()));
  constexpr int kVectors = 8 / Columns;
  std::ptrdiff_t row = p.is_lower ? column : 0;
  for (; row + kVectors * kStep <= p.rows; row += kVectors * kStep)
    add_tile<kVectors, Columns>(Doubles(), p, row, column);
  for (; row + kStep <= p.rows; row += kStep) add_tile<1, Columns>(Doubles(), p, row, column);
  for (; row < p.rows; ++row) add_tile<1, Columns>(hn::CappedTag<double, 1>(), p, row, column);
}

void add_tiles(const MatrixProduct& product) {
  const MatrixProduct p = product;  // or each store might change it
  std::ptrdiff_t column = 0;
  for (; column + 4 <= p.columns; column += 4) add_columns<4>(p, column);
  for (; column < p.columns; ++column) add_columns<1>(p, column);
}

}  // namespace godwit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace godwit {

HWY_EXPORT(add_tiles);

void add_product(const MatrixProduct& product) { HWY_DYNAMIC_DISPATCH(add_tiles)(product); }

}  // namespace godwit
#endif
