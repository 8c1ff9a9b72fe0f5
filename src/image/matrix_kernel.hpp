#pragma once

#include <cstddef>

// The filter's large products. Eigen is built for the plainest processor, and this uses the best that is there.
namespace godwit {

/// C += scale * A * B. A and C are stored by columns, and B in any way.
struct MatrixProduct {
  double scale = 1;
  std::ptrdiff_t rows = 0;
  std::ptrdiff_t depth = 0;
  std::ptrdiff_t columns = 0;
  const double* A = nullptr;
  std::ptrdiff_t A_stride = 0;
  const double* B = nullptr;
  std::ptrdiff_t B_row_stride = 0;
  std::ptrdiff_t B_column_stride = 0;
  double* C = nullptr;
  std::ptrdiff_t C_stride = 0;
  bool is_lower = false;  // only the lower half of C is wanted, though a little of the upper changes too
};

void add_product(const MatrixProduct& product);

/// The same for Eigen's matrices and their blocks.
template <typename Left, typename Right, typename Sum>
void add_product(double scale, const Left& A, const Right& B, Sum&& C, bool is_lower = false) {
  add_product({scale, A.rows(), A.cols(), B.cols(), A.data(), A.colStride(), B.data(), B.rowStride(), B.colStride(),
               C.data(), C.colStride(), is_lower});
}

}  // namespace godwit
