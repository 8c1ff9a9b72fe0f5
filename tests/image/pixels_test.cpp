#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <Eigen/Geometry>

#include "image/corners.hpp"
#include "image/matrix_kernel.hpp"
#include "image/patch_alignment.hpp"
#include "support/numeric.hpp"

namespace godwit {
namespace {

constexpr int kWidth = 203;  // no multiple of a vector
constexpr int kHeight = 160;

struct Picture {
  std::vector<std::uint8_t> pixels = std::vector<std::uint8_t>(kWidth * kHeight);

  template <typename Grey>
  explicit Picture(Grey grey) {
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 0; x < kWidth; ++x) pixels[y * kWidth + x] = static_cast<std::uint8_t>(std::lround(grey(x, y)));
    }
  }
  [[nodiscard]] ImageView view() const { return {pixels.data(), kWidth, kHeight, kWidth}; }
  [[nodiscard]] double at(double x, double y) const {
    const double u = x - std::floor(x);
    const double v = y - std::floor(y);
    const std::uint8_t* p = view().at(static_cast<int>(x), static_cast<int>(y));
    return (1 - v) * ((1 - u) * p[0] + u * p[1]) + v * ((1 - u) * p[kWidth] + u * p[kWidth + 1]);
  }
};

double waves(double x, double y) {
  return 120 + 30 * std::sin(0.5 * x + 0.2 * y) + 25 * std::sin(0.13 * x - 0.6 * y) +
         30 * std::sin(0.002 * x * y + 0.21 * x);
}

/// Runs the check with the best instruction set, and again with none.
template <typename Check>
void with_each_target(Check check) {
  check();
  hwy::SetSupportedTargetsForTest(HWY_SCALAR | HWY_EMU128);
  check();
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Kernels, HalvingAndGradientsAgreeWithPlainLoops) {
  test::Dice dice(1);
  const Picture picture([&](int, int) { return std::clamp(128 + dice.normal(90), 0.0, 255.0); });
  with_each_target([&] {
    std::vector<std::uint8_t> half(kWidth / 2 * (kHeight / 2));
    halve(picture.view(), half.data());
    for (int y = 0; y < kHeight / 2; ++y) {
      for (int x = 0; x < kWidth / 2; ++x)
        ASSERT_EQ(half[y * (kWidth / 2) + x], std::lround(picture.at(2 * x + 0.5, 2 * y + 0.5)));
    }
    std::array<GradientMoments, 4> blocks;
    gradient_moments(picture.view(), 10, 20, 4, blocks.data());
    Eigen::Vector3d sums = Eigen::Vector3d::Zero();
    for (int y = 20; y < 24; ++y) {
      for (int x = 22; x < 26; ++x) {
        const double dx = (picture.at(x + 1, y) - picture.at(x - 1, y)) / 2;
        const double dy = (picture.at(x, y + 1) - picture.at(x, y - 1)) / 2;
        sums += Eigen::Vector3d(dx * dx, dx * dy, dy * dy);
      }
    }
    EXPECT_EQ(sums, Eigen::Vector3d(blocks[3].xx, blocks[3].xy, blocks[3].yy));
  });
}

TEST(Kernels, DotAgreesWithAPlainLoop) {
  test::Dice dice(2);
  std::vector<std::int16_t> values(70 * 9);
  for (std::int16_t& value : values) value = static_cast<std::int16_t>(dice.normal(40));
  int sum = 0;
  for (int i = 0; i < 48 * 5; ++i) sum += values[i] * values[3 + i / 48 * 70 + i % 48];
  with_each_target([&] { EXPECT_EQ(dot({values.data(), 48, 5, 48}, {&values[3], 48, 5, 70}), sum); });
}

TEST(Kernels, TheGramUpdateAgreesWithAPlainProduct) {
  const Eigen::MatrixXd F = Eigen::MatrixXd::Random(12, 3);
  Eigen::MatrixXd expected = Eigen::MatrixXd::Ones(13, 13);
  expected.block(1, 1, 10, 10) -= F.topRows(10).lazyProduct(F.topRows(10).transpose());
  with_each_target([&] {
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Ones(13, 13);
    subtract_gram(&matrix(1, 1), 13, F.data(), 12, 10);
    EXPECT_LT(test::largest_gap(matrix.triangularView<Eigen::Lower>(), expected.triangularView<Eigen::Lower>()), 1e-14);
  });
}

TEST(Kernels, ProductsOfAnySizeAgreeWithEigens) {
  for (const int rows : {3, 21, 39}) {
    const Eigen::MatrixXd A = Eigen::MatrixXd::Random(rows + 2, 7);
    const Eigen::MatrixXd Bt = Eigen::MatrixXd::Random(rows, 7);
    const Eigen::MatrixXd expected =
        Eigen::MatrixXd::Ones(rows, rows) - 2 * A.topRows(rows).lazyProduct(Bt.transpose());
    with_each_target([&] {
      Eigen::MatrixXd whole = Eigen::MatrixXd::Ones(rows, rows);
      Eigen::MatrixXd lower = whole;
      add_product(-2, A.topRows(rows), Bt.transpose(), whole);
      add_product(-2, A.topRows(rows), Eigen::MatrixXd(Bt.transpose()), lower, true);
      EXPECT_LT(test::largest_gap(whole, expected), 1e-13);
      EXPECT_LT(test::largest_gap(lower.triangularView<Eigen::Lower>(), expected.triangularView<Eigen::Lower>()),
                1e-13);
    });
  }
}

TEST(Kernels, WarpAndCorrelationAgreeWithPlainLoops) {
  const Picture picture(waves);
  const auto warped = [&](double x, double y) {
    return picture.at(65.8 + 0.8 * x - 0.7 * y + 0.003 * x * x - 0.004 * x * y, 55.3 + 0.6 * x + y + 0.002 * y * y) -
           128;
  };
  Eigen::VectorXd plain = Eigen::VectorXd::Zero(7);
  for (int row = 0; row < kPatchSide; ++row) {
    for (int column = 0; column < kPatchSide; ++column) {
      const double x = column - 7.5;
      const double y = row - 7.5;
      const double grey = picture.at(100.25 + column, 30.625 + row) - 128;
      plain +=
          grey * Eigen::Matrix<double, 7, 1>((warped(x + 1, y) - warped(x - 1, y)) / 2,
                                             (warped(x, y + 1) - warped(x, y - 1)) / 2, warped(x, y), 1, x, y, grey);
    }
  }
  with_each_target([&] {
    Patch patch;
    ASSERT_TRUE(warp(FirstView(picture.view(), 50, 40),
                     {{{0.3F, 0.8F, -0.7F, 0.003F, -0.004F, 0}, {-0.2F, 0.6F, 1, 0, 0, 0.002F}}}, patch));
    const PatchSums s = correlate(patch, picture.view(), 100.25F, 30.625F);
    EXPECT_LT(test::largest_gap(plain, Eigen::Matrix<double, 7, 1>(s.dx, s.dy, s.value, s.one, s.x, s.y, s.self)), 0.5);
  });
}

Pyramid pyramid_of(const Picture& picture) {
  Pyramid pyramid(Lens{kWidth, kHeight});
  pyramid.build(picture.view());
  return pyramid;
}

TEST(PatchAligner, FindsATurnedPatchUnderOtherLight) {
  const Eigen::Vector2d first_px(99.5, 79.5);
  const Eigen::Vector2d second_px(110.3, 70.8);
  const Eigen::Matrix2d affine = 1.05 * Eigen::Rotation2Dd(0.6).matrix();
  const Picture first(waves);
  const Picture second([&](int x, int y) {
    const Eigen::Vector2d source = first_px + affine * (Eigen::Vector2d(x, y) - second_px);
    return 0.7 * waves(source.x(), source.y()) + 0.3 * x + 10;
  });
  const Pyramid frame = pyramid_of(second);
  const auto warp_of = [&](float scale) {
    const Eigen::Matrix2f A = scale * affine.cast<float>();
    return PatchWarp{{{0, A(0, 0), A(0, 1)}, {0, A(1, 0), A(1, 1)}}};
  };
  PatchAligner aligner;
  ASSERT_TRUE(aligner.prepare(first_view(pyramid_of(first), {first_px}), 0, warp_of(1)));
  EXPECT_LT((aligner.align(frame, second_px + Eigen::Vector2d(1.2, -1)).value().pixel - second_px).norm(), 0.03);
  EXPECT_LT((aligner.search(frame, second_px + Eigen::Vector2d(6, 3), {8, 4}, 0).value().pixel - second_px).norm(),
            0.03);

  test::Dice dice(2);
  const Picture noise([&](int, int) { return 128 + dice.normal(20); });
  EXPECT_FALSE(aligner.align(pyramid_of(noise), second_px));
  EXPECT_FALSE(aligner.prepare(first_view(pyramid_of(first), {first_px}), 0, warp_of(2)));
}

TEST(CellGrid, FindsCornersInTextureButNotInNoiseOrStripes) {
  const CellGrid grid(Lens{kWidth, kHeight});
  const auto count = [&](const Picture& picture) {
    const Pyramid pyramid = pyramid_of(picture);
    int corners = 0;
    for (int cell = 0; cell < grid.size(); ++cell) corners += grid.best_corner(pyramid, cell) ? 1 : 0;
    return corners;
  };
  test::Dice dice(3);
  EXPECT_GT(count(Picture(waves)), grid.size() / 2);
  EXPECT_EQ(count(Picture([&](int, int) { return 128 + dice.normal(3); })), 0);
  EXPECT_EQ(count(Picture([](int x, int) { return waves(x, 0); })), 0);
}

}  // namespace
}  // namespace godwit
