// The tables in which the first stage ends. Every estimate is a weighted sum of one of them, and is
// blind to how outcomes went unseen and to how effects were identified.
#pragma once

#include <vector>

#include "core/decide/stakes.h"
#include "core/evaluate/estimate.h"

namespace ptcate {

// What rows like this one lack: bit k for arm k, and kUnfollowed for outcomes.
using Lacks = uint32_t;
constexpr Lacks kUnfollowed = 1U << 31U;

struct Scores {
  Sampling sampling;
  // By arm. Over any rows that are chosen by their covariates, its mean is the arm's mean outcome.
  Outputs score;
  std::vector<PerRow<double>> plug_in;  // by arm, the part of that which the covariates predict
  Doubles noise;                        // how much the row's own outcome counts in its scores
  PerRow<double> observed;              // the outcome under the arm that the row got
  PerRow<int32_t> arm;
  std::vector<Lacks> lacks;  // empty where every row has support
  // Empty where a treatment's cost is paid once by each who is given it. Else, by arm, a score of
  // how many times it is paid, and that number under the arm that the row got.
  Outputs paid{};
  PerRow<double> paid_as_observed{};
  Doubles reach{};  // if the rules' effects are those on only this share of rows like each

  size_t arms() const { return score.size(); }
  bool is_supported(size_t i) const { return lacks.empty() || lacks[i] == 0; }

  // What paying arm k's cost so many `times` takes from a row's outcome. What is paid under the
  // control is the first treatment's.
  static double cost(const Stakes& stakes, size_t k, size_t i, double times) {
    return times * stakes.direction * stakes.cost[k == 0 ? 0 : k - 1][i];
  }
  double net(const Stakes& stakes, size_t k, size_t i) const {
    const double usual = k == 0 ? 0 : 1;
    return score[k][i] - cost(stakes, k, i, paid.empty() ? usual : paid[k][i]);
  }
  double net_observed(const Stakes& stakes, size_t i) const {
    const double usual = arm[i] == 0 ? 0 : 1;
    return observed[i] -
           cost(stakes, arm[i], i, paid_as_observed.empty() ? usual : paid_as_observed[i]);
  }
};

enum class Side : uint8_t { kControl, kTreated, kNeither };
enum class Sighting : uint8_t { kUnseen, kZero, kOther };

// One treatment against the control, in a target population. Each arm's mean outcome there is the
// sum of its column over that of `mass`.
struct Contrast {
  // Beside the outcome's noise, a row adds about this much through the effect's own variation.
  static constexpr double kVariation = 0.2;

  Sampling sampling;
  Doubles control, treated, mass;
  Doubles noise;  // the weight of the row's outcome, which balances the covariates between the arms
  std::vector<Side> side;
  std::vector<Sighting> sighting;  // of the outcome as it was recorded
  std::vector<bool> is_alone;      // the row has no counterparts that the target needs
  bool fades = false;              // the target's own weights fade on such rows
  bool is_mass_estimated = false;  // `mass` is itself a score, whose mean may be near 0
  // Of a standardised difference between the sides, where even a trial would weight rows unequally.
  double least_imbalance_error = 0;

  explicit Contrast(const Sampling& rows)
      : sampling(rows),
        control(rows.rows),
        treated(rows.rows),
        mass(rows.rows),
        noise(rows.rows),
        side(rows.rows, Side::kNeither),
        sighting(rows.rows),
        is_alone(rows.rows) {}

  Contribution effect(size_t i) const {
    return {treated[i] - control[i], mass[i], std::max(noise[i], kVariation * std::abs(mass[i]))};
  }

  // From each row's Contribution, whose denominator is made of its mass.
  template <typename Row>
  Estimate estimate(const Sampling& rows, const Row& row,
                    std::vector<Part>* by_cluster = nullptr) const {
    return is_mass_estimated ? rows.ratio(row, by_cluster) : rows.estimate(row, 0, by_cluster);
  }
};

// One treatment's regression without the covariates (Robinson, 1988): a row's `outcome` has the
// mean of its effect times its `exposure`, which is 0 for a row that says nothing of it.
struct Exposures {
  Sampling sampling;
  Doubles exposure, outcome;
};

}  // namespace ptcate
