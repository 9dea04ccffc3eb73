// One Bayesian average over the explanations of a weighted regression with normal noise.
//
// The background is a constant or a multiple of a given scale, plus a little of every covariate, in
// one of several amounts. Any number of the basis's features come on top. Every prior is in units
// of the standard error of the mean, so the target's own units play no part.
#pragma once

#include "core/learn/shared/sample.h"

namespace ptcate {

// What is known of the rows for which values are wanted. Each vector has a value for each of them.
struct Population {
  const Table& table;
  const Rows& rows;
  Outputs scores;                // summaries of the covariates that the target may well follow
  Doubles scale;                 // optional: what the target may be in proportion to
  Rows doubted;                  // the places at which to give the posterior's variance
  double odds_of_variation = 1;  // multiplies the prior odds that the target varies
};

struct Average {
  Doubles mean;
  Doubles variance;    // at the doubted places
  double freedom = 0;  // the effective number of parameters
  double unit = 0;     // the standard error of the mean
};

// `units`, `target` and `noise` describe the rows at `places`. `noise` holds the residuals of any
// good fit.
Average average_regressions(const Population& population, const Rows& places, const Units& units,
                            const Doubles& target, const Doubles& noise);

}  // namespace ptcate
