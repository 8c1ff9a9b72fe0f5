#include "tight/sources/map/fix_update.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "tight/sources/map/fix_chain.hpp"
#include "tight/sources/trail/surveyed_trail.hpp"

namespace godwit::tight {
namespace {

constexpr Geodetic kFixPlace{0.8, -1.2, 400};

/// With a camera that looks straight down, on a mount of that sigma.
struct Hovering {
  explicit Hovering(double sigma_m, double mount_sigma_rad = 0)
      : filter({}, {.position = kFixPlace, .position_sigma_n = {sigma_m, sigma_m, 1}}, prior_for(mount_sigma_rad)) {
    camera.T_e_c = filter.state().T_e_b;
    camera.jacobian.block<3, 3>(0, kMount) = camera.T_e_c.R;
    camera.jacobian.block<3, 3>(3, kPosition).setIdentity();
  }
  static Prior prior_for(double mount_sigma_rad) {
    Prior prior;
    prior.declare(kMount, 3, {.sigma = mount_sigma_rad});
    return prior;
  }

  /// Of the ground below, from a place so far north of the start.
  [[nodiscard]] Prediction<2, kSize> ground(double north_m) {
    camera.T_e_c.t = filter.state().T_e_b.t;
    return predict_ground_point(filter.state(), camera, filter.R_e_n(), {{0, 0, 400}},
                                to_ecef(LocalEarth(kFixPlace).moved({north_m, 0, 400})));
  }
  void fix(double north_m, const ReferenceError& reference, bool is_anchored = false) {
    FixUpdate(filter, ground(north_m), position_jacobian(camera, filter.R_e_n()), reference, 1)
        .apply(is_anchored, filter);
    filter.inject_error();
  }
  [[nodiscard]] double north_m() const { return LocalEarth(kFixPlace).step_to(filter.motion().position).x(); }
  [[nodiscard]] double sigma_m() const { return std::sqrt(filter.covariance_n(kPosition)(0, 0)); }

  Msckf filter;
  CameraPose camera;
};

TEST(FixUpdate, GivesBackOnlyWhatThePieceHadHoweverOftenItIsRepeated) {
  for (const double piece_sigma_m : {0.0, 20.0}) {
    Hovering aircraft(50);
    const ReferenceError piece{.inherited_m2 = square(piece_sigma_m) * Eigen::Matrix2d::Identity()};
    aircraft.fix(60, piece, piece_sigma_m == 0);
    EXPECT_NEAR(aircraft.north_m(), 60, 0.1);
    EXPECT_NEAR(aircraft.sigma_m(), std::hypot(piece_sigma_m, 1), 0.01);
    for (int i = 1; i < 100; ++i) aircraft.fix(60, piece);
    EXPECT_NEAR(aircraft.sigma_m(), std::hypot(piece_sigma_m, 0.1), 0.01);
  }
}

TEST(FixUpdate, APieceThatWasLessSureMovesNothing) {
  Hovering aircraft(10);
  aircraft.fix(30, {.inherited_m2 = square(15) * Eigen::Matrix2d::Identity()});
  EXPECT_NEAR(aircraft.north_m(), 0, 1e-3);
  EXPECT_NEAR(aircraft.sigma_m(), 10, 1e-3);
}

TEST(FixUpdate, OnlyAnAnchoredFixTeachesTheOtherStates) {
  for (const bool is_anchored : {true, false}) {
    Hovering aircraft(8, 0.02);
    aircraft.fix(10, {}, is_anchored);
    EXPECT_NEAR(aircraft.north_m(), 5, 0.1);
    EXPECT_NEAR(aircraft.sigma_m(), 8 / std::numbers::sqrt2, 0.05);
    EXPECT_NEAR(400 * so3_log(aircraft.filter.state().R_b_c).norm(), is_anchored ? 5 : 0, 0.1);
  }
}

TEST(PieceSurvey, APieceMovesAsTheMountIsLearned) {
  Hovering aircraft(2, 0.02);
  const auto knowledge = [&] { return PieceSurvey::Knowledge(aircraft.filter, Eigen::Matrix3d::Identity()); };
  const PieceSurvey survey(kFixPlace, aircraft.ground(0).jacobian,
                           position_jacobian(aircraft.camera, aircraft.filter.R_e_n()), aircraft.filter, knowledge(),
                           true);
  EXPECT_NEAR(survey.variance_m2(knowledge()), 2 * (square(2) + square(400 * 0.02)), 0.01);
  // The camera turns out to be rolled to the right, so it looked to the west.
  aircraft.filter.observe(Msckf::Row::Unit(kMount), 0.01, 1e-12);
  aircraft.filter.inject_error();
  EXPECT_LT((LocalEarth(kFixPlace).step_to(survey.middle(knowledge())) - Eigen::Vector3d(0, -4, 0)).norm(), 0.01);
  EXPECT_NEAR(survey.variance_m2(knowledge()), 2 * square(2) + square(400 * 0.02), 0.01);
  EXPECT_LT((survey.error(0).known.jacobian + aircraft.ground(0).jacobian).middleCols<3>(kMount).norm(), 0.01);
}

/// How many fixes it takes, a second and 25 m apart in views of 400 m, that each ask `step_m` more than the last.
int fixes_to_prove(double asked_m, double step_m, bool fits, bool is_lost = false) {
  FixChain chain;
  for (int i = 0; i < 30; ++i) {
    chain.add({{asked_m + i * step_m, 0}, 0, std::chrono::seconds(i), 25.0 * i}, 1, 0.1);
    if (chain.is_proof(fits, is_lost, 400)) return i + 1;
  }
  return 0;
}

TEST(FixChain, AsksMoreProofTheFurtherAFixWouldMove) {
  EXPECT_EQ(fixes_to_prove(10, 0, true), 2);
  EXPECT_EQ(fixes_to_prove(60, 0, true), 3);
  EXPECT_EQ(fixes_to_prove(60, 3, false), 4);
  EXPECT_EQ(fixes_to_prove(600, 0, true), 9);
  EXPECT_EQ(fixes_to_prove(0, 0, false, true), 9);
  // What flies along with the camera asks it to stand still.
  EXPECT_EQ(fixes_to_prove(0, -25, false), 0);
}

TEST(FixChain, FixesThatWereUsedOrAreOldProveNoNewMove) {
  FixChain chain;
  for (int i = 0; i < 9; ++i) chain.add({.time = std::chrono::seconds(i)}, 1, 0.1);
  chain.note_used();
  chain.add({{40, 0}, 0, std::chrono::seconds(18)}, 1, 0.1);
  EXPECT_FALSE(chain.is_proof(true, false, 400));
  chain.add({{10, 0}, 0, std::chrono::seconds(100)}, 1, 0.1);
  EXPECT_FALSE(chain.is_proof(true, false, 400));
}

}  // namespace
}  // namespace godwit::tight
