#include "core/evaluate/hidden_bias.h"

#include "core/base/distributions.h"

namespace ptcate {
namespace {

// Where `is_below` turns false, between these ends.
template <typename IsBelow>
double turning_point(double low, double high, const IsBelow& is_below) {
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (low + high) / 2;
    (is_below(middle) ? low : high) = middle;
  }
  return low;
}

// The truth can be near only one of two bounds that are far apart, so each limit is then one-sided.
// As they meet, the limits become the usual interval (Imbens and Manski, 2004). `gap` is in
// standard errors.
double critical_value_across(double gap, double level, double freedom) {
  return turning_point(0, critical_value(level, freedom), [&](double critical) {
    return student_tail(critical, freedom) + student_tail(critical + gap, freedom) > 1 - level;
  });
}

Bounds bounds_against(const BiasScale& own, const Strength& strength, double level) {
  const Estimate& estimate = own.estimate;
  const double shared = own.scale > 0 ? strength.outcome * strength.treatment : 0;
  if (shared == 0) return {{estimate.value, estimate.value}, interval_of(estimate, level)};
  if (strength.treatment >= 1) return {{-HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, HUGE_VAL}};
  const double factor = std::sqrt(shared / (1 - strength.treatment));
  const auto error_at = [&](double step) {
    return std::sqrt(std::max(
        square(estimate.std_error) + 2 * step * own.covariance + square(step) * own.variance, 0.0));
  };
  const double bias = factor * own.scale;
  const double below = error_at(-factor);
  const double above = error_at(factor);
  const double critical =
      critical_value_across(2 * bias / std::max(below, above), level, estimate.freedom);
  return {{estimate.value - bias, estimate.value + bias},
          {estimate.value - bias - critical * below, estimate.value + bias + critical * above}};
}

}  // namespace

MeanSquares mean_squares(const Sampling& sampling, const std::vector<BiasTerm>& terms) {
  const double mass = sampling.mean([&](size_t i) { return terms[i].estimate.denominator; });
  const double expected = sampling.mean([&](size_t i) { return terms[i].expected_square; });
  const double seen = sampling.mean([&](size_t i) { return terms[i].weight_square; });
  // Twice the one less the other is doubly robust, but every error in the propensities lowers it,
  // even below 0. So that correction may only widen the bounds.
  return {sampling.mean([&](size_t i) { return square(terms[i].residual); }),
          std::max(2 * expected - seen, expected) / square(mass)};
}

Strength strength_of(const MeanSquares& with, const MeanSquares& without) {
  const auto rise = [](double from, double to) {
    return to > from ? std::min(to / from - 1, 1.0) : 0;
  };
  return {rise(with.residual, without.residual), rise(without.weight, with.weight)};
}

BiasScale bias_scale(const Sampling& sampling, const std::vector<BiasTerm>& terms) {
  const MeanSquares squares = mean_squares(sampling, terms);
  BiasScale own{sampling.estimate([&](size_t i) { return terms[i].estimate; }),
                std::sqrt(squares.residual * squares.weight)};
  if (!(own.scale > 0)) return own;
  const double mass = sampling.mean([&](size_t i) { return terms[i].estimate.denominator; });
  // The delta method: up to a constant, each row's influence on the log of the scale.
  const auto influence = [&](size_t i) {
    const BiasTerm& term = terms[i];
    return square(term.residual) / squares.residual / 2 +
           (term.expected_square - term.weight_square / 2) / (squares.weight * square(mass)) -
           term.estimate.denominator / mass;
  };
  const double centre = sampling.mean(influence);
  const auto variance_at = [&](double step) {
    const auto moved = [&](size_t i) {
      Contribution part = terms[i].estimate;
      part.numerator += step * own.scale * mass * (influence(i) - centre);
      return part;
    };
    return square(sampling.estimate(moved).std_error);
  };
  const double above = variance_at(1);
  const double below = variance_at(-1);
  own.variance = (above + below) / 2 - square(own.estimate.std_error);
  own.covariance = (above - below) / 4;
  return own;
}

Bounds Claim::bounds(const Strength& strength, double level) const {
  Bounds least = bounds_against(rivals.at(0), strength, level);
  for (size_t at = 1; at < rivals.size(); ++at) {
    const Bounds own = bounds_against(rivals[at], strength, level);
    least.bound.low = std::min(least.bound.low, own.bound.low);
    least.confidence.low = std::min(least.confidence.low, own.confidence.low);
    // The least of several upper limits would be too low by chance.
    if (own.bound.high >= least.bound.high) continue;
    least.bound.high = own.bound.high;
    least.confidence.high = own.confidence.high;
  }
  return least;
}

double Claim::robustness(std::optional<double> level) const {
  const Estimate& estimate = rivals.at(0).estimate;
  if (std::isnan(level ? estimate.std_error : estimate.value)) return std::nan("");
  return turning_point(0, 1, [&](double strength) {
    const Bounds both = bounds({strength, strength}, level.value_or(kUsualLevel));
    const Interval& ends = level ? both.confidence : both.bound;
    return ends.low > 0 || (!is_gain && ends.high < 0);
  });
}

}  // namespace ptcate
