// The gain from spending on rows in order of priority: the Qini curve, for any number of arms
// (Sverdrup, Wu, Athey and Wager, 2025).
#pragma once

#include <vector>

#include "core/decide/allocation.h"
#include "core/evaluate/learned_rules.h"
#include "core/evaluate/scores.h"

namespace ptcate {

struct GainCurve {
  std::vector<Estimate> gain;  // over treating no one, at each share of the greatest spend
  Doubles share_treated;
  Estimate area;  // between the curve and the line from its start to its end
};

// Each fold spends the same share, so that a fold's own level cannot set its rank. Rows that tie
// are treated in equal part, so their order cannot matter.
//
// Standard errors allow for the cut-off being estimated. Cross-fitted rankings also depend on each
// other's rows, which can double the variance of what the ranking adds; their instability is the
// part of that to allow for. The prices are the loads of the first limit.
GainCurve gain_curve(const Scores& scores, const Stakes& stakes, const LearnedRules& rules,
                     size_t gamma, const Doubles& shares);

// The mean spend that would give every row its dearest arm.
double greatest_spend(const Sampling& sampling, const Limit& budget);

}  // namespace ptcate
