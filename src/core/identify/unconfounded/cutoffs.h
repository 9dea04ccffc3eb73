// Where the data hold no rows of an arm, so that an estimate would rest on the outcome model alone.
#pragma once

#include "core/evaluate/estimate.h"

namespace ptcate {

// Rows whose propensity for the arm is below the result lack support in it.
//
// A model's propensities are least exact near 0, so they only rank the rows. The lowest are without
// support as far up as the arm's observed share among them stays under least_propensity(). A known
// propensity identifies the effect by design, and fails only where the arm is all but absent.
double support_cutoff(const Sampling& sampling, const PerRow<int32_t>& given,
                      const PerRow<double>& propensity, size_t arm, bool is_known);

}  // namespace ptcate
