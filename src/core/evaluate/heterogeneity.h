// Tests whether an effect varies with the covariates, without any model of how.
//
// Each of many simple terms gets the score statistic of its slope in the R-learner's regression.
// Their sum of squares finds effects spread over the lines, and their largest finds one bend, step
// or product. Both are referred to random flips of the clusters' signs (Hemerik, Goeman and Finos,
// 2020).
#pragma once

#include "core/base/random.h"
#include "core/evaluate/scores.h"
#include "core/model/table.h"

namespace ptcate {

// The p-value for one treatment against the control.
double test_covariates(const Exposures& exposures, const Table& modifiers, Seed seed);

}  // namespace ptcate
