// The Bayesian average is at its best where effects are faint or smooth. Sharp steps and products
// are found by flexible sums, which take a share as far as they predict unseen rows better.
#pragma once

#include "core/learn/average/effect_average.h"

namespace ptcate {

// Mixes those sums into the posterior's `mean`. The folds show how much they vary.
void mix_with_rivals(const Population& population, const Units& units, const Doubles& exposure,
                     Seed seed, EffectPosterior& posterior);

}  // namespace ptcate
