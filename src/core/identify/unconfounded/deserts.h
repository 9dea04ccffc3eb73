// Whole regions without a row of some arm: a level of one covariate, or all its values beyond some
// point. A smooth model of the propensity carries a small chance across them.
#pragma once

#include "core/nuisance/study.h"

namespace ptcate {

// By row, bit k if it lies in a region without arm k that is too large for chance. Empty if no row
// does, or if the propensities were given.
std::vector<int32_t> deserted_rows(const Study& study);

}  // namespace ptcate
