// Where the data hold no rows of an arm, so that an estimate would rest on the outcome model alone.
#pragma once

#include "core/evaluate/estimate.h"

namespace ptcate {

// The least propensity that this many rows can work with (Gruber et al., 2022). An arm that is rare
// everywhere is no failure of overlap, so it is at most a fifth of the arm's `usual` propensity.
double least_propensity(size_t rows, double usual);

// Rows whose propensity for the arm is below the result lack support in it.
//
// A model's propensities are least exact near 0, so they only rank the rows. The lowest are without
// support as far up as the arm's observed share among them stays under least_propensity(). A known
// propensity identifies the effect by design, and fails only where the arm is all but absent.
double support_cutoff(const Sampling& sampling, const PerRow<int32_t>& given,
                      const PerRow<double>& propensity, size_t arm, bool is_known);

}  // namespace ptcate
