// The posterior of an effect, from Robinson's (1988) residuals:
//
//     outcome = exposure * effect(covariates) + noise.
//
// Rows count by their precision. Where the noise has heavy tails, its body and its tail get an
// average each, and the two are added: the body finds a shift far more precisely than the whole
// would, and an effect that lies in the tail is not lost.
#pragma once

#include "core/learn/average/regression_average.h"

namespace ptcate {

// Each vector has a value for each of the population's rows.
struct Residuals {
  Doubles outcome;   // less its mean given the covariates
  Doubles exposure;  // likewise; 0 for a row that tells nothing
  Doubles noise;     // what any good fit leaves of the outcome
  // The log of the noise's standard deviation, up to a constant: known, or log_noise_sizes().
  Doubles log_sizes;
  bool may_have_tails = true;
};

struct EffectPosterior {
  Doubles mean;
  Doubles variance;  // at the population's doubted places
  // For judging other estimates: each row's mean as if it had been left out, its outcome with the
  // tail replaced by the tail's mean, and its precision.
  Doubles held_out, outcome, precision;
  double efficiency = 1;  // of the mean effect, against least squares with equal weights
  double unit = 0;        // its standard error
};

EffectPosterior effect_posterior(Population population, const Units& units,
                                 const Residuals& residuals);

}  // namespace ptcate
