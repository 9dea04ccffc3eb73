// The doubly robust value of treatment rules (Dudik, Langford and Li, 2011).
#pragma once

#include "core/evaluate/learned_rules.h"
#include "core/evaluate/scores.h"

namespace ptcate {

// An arm per row, or a share of each treatment per row, or with neither the arms as observed. With
// both, it is the shares, moved by the difference between `choices` and `replaced`.
struct Policy {
  PerRow<uint8_t> choices, replaced;
  std::vector<PerRow<double>> shares;
  const Votes* votes = nullptr;  // of the rules that were cross-fitted on these rows; see Dispute
  // This share of the rows follows the above, and the others get the `usual` arm.
  double kept = 1;
  uint8_t usual = 0;

  // Row i's share of treatment j. Not for the arms as observed.
  double share(size_t j, size_t i) const;

  // Over all splits, the rule at a gamma differs from the selected one as it did in the first.
  //
  // The folds' rules stand in for the final one, which is shown. Where that is nearly blanket and
  // they are not, their departures from its usual arm count only in proportion. So a blanket rule
  // has exactly its arm's value.
  static Policy learned(const LearnedRules& rules, size_t gamma);
  // Gives each treatment to its share of the rows, at random. Borrows the shares.
  static Policy lottery(const Doubles& shares);
};

struct PolicyValue {
  Estimate value;              // the mean outcome net of cost
  std::vector<Estimate> gain;  // over each baseline; positive is better, in either direction
};

std::vector<PolicyValue> policy_values(const Scores& scores, const Stakes& stakes,
                                       const std::vector<Policy>& policies,
                                       const std::vector<Policy>& baselines);

// The weighted share of the rows that each treatment goes to.
template <typename Arms>
Doubles arm_shares(const Sampling& sampling, const Arms& arms, size_t treatments) {
  Doubles shares(treatments + 1);
  for (size_t i = 0; i < sampling.rows; ++i) shares[arms[i]] += sampling.weight[i];
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  return {shares.begin() + 1, shares.end()};
}

// The mean squared distance of estimated effects, by treatment, from the doubly robust ones.
double effect_error(const Scores& scores, const std::vector<PerRow<double>>& effects);

}  // namespace ptcate
