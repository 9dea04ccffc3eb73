// Each row's curve in a dose: a baseline, plus modifiers that each have a curve of their own.
//
// The curves are fitted to what the covariates do not predict of the dose (Robinson, 1988), so an
// error in the baseline does not pass for an effect. The modifiers come in rounds: the covariates
// and their bends; the steps and products that a search finds; and curves in the scores that sum up
// the fit so far, which let a peak or a threshold move with many covariates at once.
#pragma once

#include "core/learn/curves/backfit.h"

namespace ptcate {

struct Curves {
  Model baseline;
  Model change;  // an output per knot, to be added to the baseline

  struct Doubt {
    Floats modifier;    // at each of the sample's rows
    Square covariance;  // of its curve
  };
  std::vector<Doubt> doubts;

  // At these places of the sample, the posterior variance of a weighted sum of the knots' values.
  Doubles variances(const Doubles& weights, const Rows& places) const;
};

// `blends` holds each row's dose, and `expected`, by knot, its mean given the covariates.
Curves fit_curves(const Sample& sample, const Knots& knots, const std::vector<Blend>& blends,
                  const Outputs& expected, Seed seed);

}  // namespace ptcate
