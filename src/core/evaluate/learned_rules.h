// What the rules along the path of gamma made of each row, which they had not seen.
#pragma once

#include <utility>

#include "core/base/record.h"
#include "core/evaluate/estimate.h"

namespace ptcate {

struct Votes {
  // By treatment, the share of cross-fitted rules that give it. Empty for rows that no rule has
  // seen.
  std::vector<PerRow<double>> shares;
  size_t folds = 1, splits = 1;
};

struct LearnedRules {
  Sampling sampling;
  // By gamma, from the first split. The selected gamma's place holds each fold's own choice.
  std::vector<std::vector<PerRow<double>>> effects;  // then by treatment
  std::vector<PerRow<uint8_t>> choices;
  PerRow<int32_t> fold;  // of that split, from 1; empty for new rows
  size_t selected = 0;
  // By treatment, the selected rule's mean decision over the splits; empty after one.
  std::vector<PerRow<double>> shares;
  Votes votes;
  Outputs final_shares;  // by gamma, each treatment's under the final model; empty for new rows
  Doubles instability;   // by treatment: the share of the variance of a row's rank that is noise

  // Borrows from the table of scores.
  explicit LearnedRules(const Record& rows);
};

// The two arms that the rules give most often to a row, and the sampling deviation of the choice.
//
// Cross-fitted rules each depend on the rows that score the others, which correlates the folds
// wherever a choice is unsettled. That covariance is at most the variance that the unsettled
// choices add, which the jackknife over the folds' rules estimates.
struct Dispute {
  size_t lower = 0, upper = 0;
  double deviation = 0;

  Dispute(const Votes& votes, size_t i) {
    double control = 1;
    for (const PerRow<double>& share : votes.shares) control -= share[i];
    double first = control;
    double second = -1;
    double agreement = square(control);
    for (size_t k = 1; k <= votes.shares.size(); ++k) {
      const double share = votes.shares[k - 1][i];
      agreement += square(share);
      if (share <= second) continue;
      upper = share > first ? std::exchange(lower, k) : k;
      second = std::min(share, first);
      first = std::max(share, first);
    }
    if (lower > upper) std::swap(lower, upper);
    const double variance = static_cast<double>(votes.folds - 1) * (1 - agreement) / 2;
    // The mean choice over splits varies less than one split's: a toss-up by 0.15, not 0.25.
    const double smoothing = 0.6 + 0.4 / static_cast<double>(votes.splits);
    deviation = variance < 1e-9 ? 0 : std::sqrt(smoothing * std::min(variance, 0.25));
  }
};

}  // namespace ptcate
