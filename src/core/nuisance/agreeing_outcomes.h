// Predicted outcomes whose differences are the estimated effects.
#pragma once

#include "core/base/arrays.h"

namespace ptcate {

// The outcome model knows the level of a row's outcome best, averaged over the arms by their
// `shares`, and the effect model the differences. The level then moves as far as it must for every
// arm to lie from `lowest` to `highest`. `mu` is by arm and `effects` by treatment.
inline Outputs agreeing_outcomes(Outputs mu, Outputs effects, const Doubles& shares, double lowest,
                                 double highest) {
  effects.insert(effects.begin(), Doubles(mu[0].size()));
  for (size_t i = 0; i < mu[0].size(); ++i) {
    double control = 0;
    for (size_t k = 0; k < mu.size(); ++k) control += shares[k] * (mu[k][i] - effects[k][i]);
    for (const Doubles& effect : effects) control = std::min(control, highest - effect[i]);
    for (const Doubles& effect : effects) control = std::max(control, lowest - effect[i]);
    for (size_t k = 0; k < mu.size(); ++k)
      mu[k][i] = std::clamp(control + effects[k][i], lowest, highest);
  }
  return mu;
}

}  // namespace ptcate
