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

  size_t arms() const { return score.size(); }
  bool is_supported(size_t i) const { return lacks.empty() || lacks[i] == 0; }

  // What arm k's cost takes from a row's outcome.
  double cost(const Stakes& stakes, size_t k, size_t i) const {
    return k == 0 ? 0 : stakes.direction * stakes.cost[k - 1][i];
  }
  double net(const Stakes& stakes, size_t k, size_t i) const {
    return score[k][i] - cost(stakes, k, i);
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
};

// One treatment's regression without the covariates (Robinson, 1988): a row's `outcome` has the
// mean of its effect times its `exposure`, which is 0 for a row that says nothing of it.
struct Exposures {
  Sampling sampling;
  Doubles exposure, outcome;
};

}  // namespace ptcate
