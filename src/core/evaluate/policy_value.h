// The doubly robust value of treatment rules.
#pragma once

#include <array>
#include <vector>

#include "core/evaluate/estimate.h"
#include "core/nuisance/pseudo_outcomes.h"

namespace ptcate {

// Rows with their nuisance estimates, propensities already clipped.
struct Scored {
  PerRow<double> y, mu0, mu1, propensity;
  PerRow<int32_t> arm;

  Observation operator[](size_t i) const {
    return {y[i], static_cast<double>(arm[i]), mu0[i], mu1[i], propensity[i]};
  }
};

struct Stakes {
  PerRow<double> cost;
  double direction = 1;  // -1 where a lower outcome is better
};

enum Blanket : uint8_t { kAll, kNone, kObserved, kBlanketCount };

struct RuleValue {
  double share_treated = 0;
  Estimate value;                            // the mean outcome net of cost
  std::array<Estimate, kBlanketCount> gain;  // positive is better, in either direction
  double effect_mse = 0;  // against the doubly robust effect; NaN for a blanket rule
};

// One result per vector of estimated effects, then one per blanket rule.
//
// Cross-fitted rules each depend on the rows that score the others, which correlates the folds
// wherever a decision is unsettled. `instability`, the sampling variance of each row's decision,
// adds the bound on that covariance to the variances. It is empty for rows that no rule has seen.
std::vector<RuleValue> policy_values(const Scored& rows, const Sampling& sampling,
                                     const Stakes& stakes,
                                     const std::vector<const double*>& effects,
                                     const PerRow<double>& instability);

}  // namespace ptcate
