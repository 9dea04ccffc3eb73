// Intervals and p-values from estimates. NaN stays NaN.
#pragma once

#include "core/evaluate/estimate.h"

namespace ptcate {

constexpr double kUsualLevel = 0.95;

struct Interval {
  double low, high;
};

// How many standard errors an interval reaches to each side.
double critical_value(double level, double freedom);
// The truths that a test by std_error_at() does not reject (Fieller, 1954; Anderson and Rubin,
// 1949). If those have no bounds, it is the whole line.
Interval interval_of(const Estimate& estimate, double level = kUsualLevel);

struct Ratio {
  double value, std_error;
  Interval interval;
};

// From the estimate of its log. The standard error is the delta method's.
inline Ratio ratio_of(const Estimate& log_ratio, double level) {
  const auto [low, high] = interval_of(log_ratio, level);
  const double value = std::exp(log_ratio.value);
  return {value, value * log_ratio.std_error, {std::exp(low), std::exp(high)}};
}

// Whether a ratio's denominator is within five standard errors of 0. Its value may then lie far
// off, and its standard error mislead.
inline bool is_weak(const Estimate& estimate) { return !(25 * estimate.weakness < 1); }

// Against a true value of 0.
double one_sided_p(const Estimate& estimate);
double two_sided_p(const Estimate& estimate);

// Holm's adjustment for all the tests that have a p-value.
Doubles holm(const Doubles& p_values);

// The harmonic mean of two tests of one hypothesis (Wilson, 2019). The one that looks at the
// covariates directly has more power than the one that goes through a model, and twice the weight.
inline double combined_p(double direct, double by_model) { return 3 / (2 / direct + 1 / by_model); }

}  // namespace ptcate
