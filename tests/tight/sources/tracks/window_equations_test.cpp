#include "tight/sources/tracks/window_equations.hpp"

#include <gtest/gtest.h>

#include "core/geometry/solvers.hpp"
#include "support/numeric.hpp"

namespace godwit::tight {
namespace {

/// Random tracks, given both to a window and to one dense matrix of every unknown: the shared, wobbles and points.
class WindowAndBatch : public testing::Test {
 protected:
  static constexpr int kShared = WindowEquations::kShared;
  static constexpr int kFirstPoint = kShared + kWobbles * WindowEquations::kWindow;
  static constexpr int kSize = kFirstPoint + 3 * 60;

  WindowAndBatch() { window.clear(true); }

  /// Places count as they do after the slide.
  void add_tracks(int first_place, int last_place, int places_ahead = 0) {
    for (int track = 0; track < 20; ++track, ++points_) {
      std::array<WindowEquations::Row, WindowEquations::kWindow> rows;
      std::size_t count = 0;
      for (int place = first_place + track % 2; place <= last_place; ++place) {
        WindowEquations::Row& row = rows[count++];
        row.place = place + places_ahead;
        const auto fill = [this](auto& matrix) {
          for (double& value : matrix.reshaped()) value = dice_.normal(1);
        };
        fill(row.linear.residual), fill(row.linear.by_point), fill(row.linear.by_pose), fill(row.by_lens),
            fill(row.by_wobble);
        Eigen::MatrixXd J = Eigen::MatrixXd::Zero(kSize, 2);
        J.middleRows<6>(6 * place) = row.linear.by_pose;
        J.middleRows<kLensStates>(kShared - kLensStates) = row.by_lens;
        J.middleRows<kWobbles>(kShared + kWobbles * place) = row.by_wobble;
        J.middleRows<3>(kFirstPoint + 3 * points_) = row.linear.by_point;
        normal_ += J.lazyProduct(J.transpose());
        gradient_ += J.lazyProduct(row.linear.residual);
      }
      window.add_track({rows.data(), count});
    }
  }

  /// The Schur complement of the shared unknowns, with its gradient as one more column.
  [[nodiscard]] Eigen::MatrixXd batch() const {
    Eigen::MatrixXd all(kSize, kSize + 1);
    all << normal_, gradient_;
    all.diagonal().segment(kShared, kFirstPoint - kShared).array() += 1;
    for (int i = kFirstPoint + 3 * points_ - 1; i >= kShared; --i) {
      const Eigen::VectorXd column = all.col(i) / all(i, i);
      all -= column.lazyProduct(Eigen::RowVectorXd(all.row(i)));
    }
    Eigen::MatrixXd shared(kShared, kShared + 1);
    shared << all.topLeftCorner(kShared, kShared), all.col(kSize).head(kShared);
    return shared;
  }

  /// The window's news in the same form, while its places are `places_ahead` of the batch's.
  [[nodiscard]] Eigen::MatrixXd news(int places_ahead = 0) {
    PoseEquations taken(kShared);
    window.take(taken);
    const Eigen::MatrixXd full = taken.normal.selfadjointView<Eigen::Lower>();
    const auto index = [&](int i) {
      return i < kShared - kLensStates ? (i + 6 * places_ahead) % (kShared - kLensStates) : i;
    };
    Eigen::MatrixXd shared(kShared, kShared + 1);
    for (int i = 0; i < kShared; ++i) {
      for (int j = 0; j < kShared; ++j) shared(i, j) = full(index(i), index(j));
      shared(i, kShared) = taken.gradient[index(i)];
    }
    return shared;
  }

  WindowEquations window;

 private:
  test::Dice dice_{3};
  Eigen::MatrixXd normal_ = Eigen::MatrixXd::Zero(kSize, kSize);
  Eigen::VectorXd gradient_ = Eigen::VectorXd::Zero(kSize);
  int points_ = 0;
};

TEST_F(WindowAndBatch, TheNewsAddUpToTheSchurComplementOfAllTracksTogether) {
  add_tracks(1, 8, 1);
  Eigen::MatrixXd sum = news(1);
  window.close_wobbles_before(4);
  window.slide({});
  add_tracks(3, 12);
  sum += news();
  window.close_wobbles_before(6);
  add_tracks(6, 15);
  sum += news();
  EXPECT_LT((sum - batch()).norm(), 1e-9 * sum.norm());
}

}  // namespace
}  // namespace godwit::tight
