// How far a confounder that was left out could move an estimate (Chernozhukov, Cinelli, Newey,
// Sharma and Syrgkanis, "Long story short").
//
// An estimate weights each row's outcome. Its bias is the covariance of what the confounder would
// add to the outcome's model and to those weights, and so at most
//
//   scale * sqrt(outcome * treatment / (1 - treatment))
//
// for a confounder of that Strength. The scale's square is the mean squared residual times the mean
// squared weight.
#pragma once

#include <optional>

#include "core/evaluate/inference.h"

namespace ptcate {

// The confounder's shares of the residual's mean square, and of that of the weights that know it.
struct Strength {
  double outcome = 0, treatment = 0;
};

// What one row adds to an estimate and to its scale.
struct BiasTerm {
  Contribution estimate;
  double residual;
  double weight_square;    // under the arm that the row got
  double expected_square;  // the same, averaged over the arms by their propensities
};

struct MeanSquares {
  double residual, weight;
};

MeanSquares mean_squares(const Sampling& sampling, const std::vector<BiasTerm>& terms);

// Of some covariates, from the mean squares with them and without.
Strength strength_of(const MeanSquares& with, const MeanSquares& without);

struct BiasScale {
  Estimate estimate = Estimate::unknown();
  double scale = 0;
  double variance = 0, covariance = 0;  // of the scale, and with the estimate
};

BiasScale bias_scale(const Sampling& sampling, const std::vector<BiasTerm>& terms);

struct Bounds {
  Interval bound, confidence;
};

// What is reported of one effect, or of a rule's gain.
struct Claim {
  // A gain has one for each baseline, the best first, and is the least of them.
  std::vector<BiasScale> rivals;
  bool is_gain = false;

  Bounds bounds(const Strength& strength, double level) const;
  // The equal strength at which the bounds reach 0 or, with a `level`, their confidence limits do.
  // A gain that is not above 0 needs none.
  double robustness(std::optional<double> level) const;
};

}  // namespace ptcate
