// The posterior of a regression whose coefficients are one background plus any number of features,
// by Gibbs sampling from the cross-products alone.
//
// The background is integrated out. Each move frees one place and fills it with the likeliest of
// all features, or none, so the chain passes freely between rival explanations of one signal.
#pragma once

#include <vector>

#include "core/base/linear_algebra.h"

namespace ptcate {

// Adjacent columns whose coefficients are normal. Their variances are these times a size.
struct Feature {
  size_t first;
  Doubles variances;
  double chance;  // that a place holds this feature
};

// Independent normal coefficients, by column.
struct Background {
  Doubles means, variances;
  double chance;
};

struct Regression {
  // Of the columns and then the target, in units where the noise has variance 1.
  Square products;
  // By column, the variance of a coefficient that belongs to the noise and not to the result.
  Doubles spurious;
  std::vector<Background> backgrounds;
  std::vector<Feature> features;
  double odds_of_features = 1;  // multiplies the prior odds of any against none
};

struct Coefficients {
  Doubles mean;
  Square covariance;
};

Coefficients sample_coefficients(const Regression& regression);

}  // namespace ptcate
