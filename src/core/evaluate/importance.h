// Whether the outcomes bear out the effect model's reliance on a covariate. A model always relies
// on something, also where the effect is constant.
#pragma once

#include "core/evaluate/scores.h"

namespace ptcate {

// The mean squared change in the `effects`, by treatment, that one of the `shuffles` makes.
double shuffled_change(const Sampling& sampling, const Outputs& effects,
                       const std::vector<Outputs>& shuffles);

// Twice the covariance of the scores with the change that the shuffles make out of fold, over that
// change's size. It is the size itself for a model that is right, and 0 for one that fits noise.
Estimate confirmed_change(const std::vector<Contrast>& contrasts, const Outputs& effects,
                          const std::vector<Outputs>& shuffles);

// Combines that with the least of the p-values of the covariate's slopes, times their number.
double reliance_p(const Estimate& confirmed, const Doubles& slope_p_values);

struct Importance {
  double share, typical_change;
  bool stands_out;
};

// By covariate, from its shuffled_change() and its adjusted p-value.
std::vector<Importance> importances(const Doubles& changes, const Doubles& p_values);

}  // namespace ptcate
