// The default pseudo-outcome: a smooth estimate of each treatment's effect.
//
// It is the Bayesian average of learn/average, on residuals that leave it right where only the
// propensity is. The outcome model's candidates are its flexible rivals: they take a share as far
// as they predict those residuals better, on rows that neither has seen.
#pragma once

#include "core/nuisance/target.h"

namespace ptcate {

// By treatment.
struct AveragedEffects {
  Outputs mean;
  Outputs variance;  // at the doubted places
};

AveragedEffects averaged_effects(const Study& study, const Units& units, const Estimates& estimates,
                                 const Candidates& candidates, const Rows& doubted = {});

}  // namespace ptcate
