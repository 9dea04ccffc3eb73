// The default pseudo-outcome: the plug-in effect, stacked and then corrected by a doubly robust
// fit.
#pragma once

#include <vector>

#include "core/learn/sample.h"

namespace ptcate {

// `residual` is the R pseudo-outcome, and `units` carry its weights. Its conditional mean is the
// effect wherever the propensity is right, whatever the outcome model has missed.
//
// The candidates are weighted by how well their `honest` values follow it, which shrinks them to a
// constant where they do not. What the weighted `final_effects` leave of it is then fitted by
// learners that add a term only on clear evidence.
Doubles corrected_plug_in(const Table& covariates, const Units& units, const Doubles& residual,
                          const std::vector<Doubles>& candidates, const Rows& honest,
                          const std::vector<Doubles>& final_effects, Seed seed);

}  // namespace ptcate
