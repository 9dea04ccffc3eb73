// The default pseudo-outcome: a smooth estimate of each treatment's effect.
//
// It is the Bayesian average of learn/average, on residuals that leave it right where only the
// propensity is. The outcome model's candidates are its flexible rivals: they take a share as far
// as they predict those residuals better, on rows that neither has seen.
//
// A study's own proposal comes from the times that were observed, which are less noisy than their
// stand-ins. The average then starts from it, and explains what it leaves.
#pragma once

#include "core/nuisance/target.h"

namespace ptcate {

// The outcome model's proposals, by candidate and then by treatment.
struct Candidates {
  Rows honest;  // the places where `Estimates::effects` come from models not trained there
  std::vector<Outputs> best;  // their best values, for use once their weights are known
  Doubles prognosis;          // the best estimate of the mean outcome over the arms
};

// By treatment.
struct AveragedEffects {
  Outputs mean;
  Outputs variance;  // at the doubted places
};

AveragedEffects averaged_effects(const Study& study, const Units& units, const Estimates& estimates,
                                 const Candidates& candidates, const Rows& doubted = {});

}  // namespace ptcate
