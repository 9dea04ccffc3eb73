// The best rule that ignores the covariates and keeps every limit. It gives each treatment to a
// share of the rows by lot, and those shares solve a linear programme.
#pragma once

#include "core/evaluate/scores.h"

namespace ptcate {

struct Baseline {
  Doubles shares;       // by treatment
  Doubles multipliers;  // by limit, the benefit that a unit of its load must buy
  // False where only targeting can keep the limits. The baseline then treats no one.
  bool keeps_limits = true;
  // Under limits, the other shares that would be best if an arm's mean were off by chance.
  Outputs runners_up;
};

Baseline best_blanket(const Scores& scores, const Stakes& stakes);

// By rule, each treatment's share under the blanket rules: that treatment alone, for as many as the
// limits allow, and then none.
Outputs blanket_shares(const Sampling& sampling, const Stakes& stakes);

// The most that any rule could gain over the baseline: what the predicted effects offer, and what
// variation could add that a study with so many `modifiers` would miss.
double gain_ceiling(const Scores& scores, const Stakes& stakes, const Baseline& baseline,
                    size_t modifiers);

}  // namespace ptcate
