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

// A column, and the p-value of its best term after allowing for all terms.
struct Lead {
  uint32_t column;
  double p_value;
};

struct CovariateTest {
  double p_value = 1;
  std::vector<Lead> leads;  // the likeliest first
};

// For one treatment against the control.
CovariateTest screen_covariates(const Exposures& exposures, const Table& modifiers, Seed seed);

inline double test_covariates(const Exposures& exposures, const Table& modifiers, Seed seed) {
  return screen_covariates(exposures, modifiers, seed).p_value;
}

}  // namespace ptcate
