#include "core/learn/curves/priors.h"

#include <cmath>

#include "core/base/linear_algebra.h"

namespace ptcate {
namespace {

// A direction with less of a prior's variance than this is left out.
constexpr double kLeastVariance = 1e-5;

// Less its mean over the rows, and scaled to a mean variance of 1. A constant's is 0.
template <typename Kernel>
Square standard_covariance(const Doubles& shares, const Kernel& kernel) {
  const size_t size = shares.size();
  Doubles means(size);
  double grand = 0;
  for (size_t a = 0; a < size; ++a) {
    for (size_t b = 0; b < size; ++b) means[a] += shares[b] * kernel(a, b);
    grand += shares[a] * means[a];
  }
  double variance = -grand;
  for (size_t a = 0; a < size; ++a) variance += shares[a] * kernel(a, a);
  Square covariance(size);
  for (size_t a = 0; a < size && variance > 1e-12 * std::abs(grand); ++a) {
    for (size_t b = 0; b < size; ++b)
      covariance[a][b] = (kernel(a, b) - means[a] - means[b] + grand) / variance;
  }
  return covariance;
}

Square covariance_along(const Doubles& curve, const Doubles& shares) {
  return standard_covariance(
      shares, [&](size_t a, size_t b) { return (curve[a] - curve[0]) * (curve[b] - curve[0]); });
}

Square mix_of(const Square& first, const Square& second, double second_share) {
  Square mixed(first.size());
  mixed.add(first, 1 - second_share);
  mixed.add(second, second_share);
  return mixed;
}

CurvePrior prior_with(const Square& covariance) {
  const Spectrum spectrum = spectrum_of(covariance);
  CurvePrior prior;
  for (size_t m = 0; m < covariance.size(); ++m) {
    if (spectrum.values[m] < kLeastVariance * static_cast<double>(covariance.size())) continue;
    Doubles& curve =
        prior.emplace_back(spectrum.vectors[m], spectrum.vectors[m] + covariance.size());
    for (double& value : curve) value *= std::sqrt(spectrum.values[m]);
  }
  return prior;
}

}  // namespace

std::vector<CurvePrior> general_priors(const Knots& knots, const Doubles& shares) {
  const Doubles& position = knots.positions();
  const auto gap = [&](size_t a, size_t b) { return std::abs(position[a] - position[b]); };
  const auto smooth = [&](double length) {
    return standard_covariance(
        shares, [&](size_t a, size_t b) { return std::exp(-square(gap(a, b) / length) / 2); });
  };
  const Square wandering =
      standard_covariance(shares, [&](size_t a, size_t b) { return 1 - gap(a, b); });
  std::vector<Square> covariances{covariance_along(knots.amounts(), shares), smooth(0.8),
                                  smooth(0.35), smooth(0.17), wandering};
  // Most responses bend fastest just above the lowest dose, and are stiff in its logarithm.
  const auto early = [&](size_t a) { return std::log(position[a] - position[0] + 0.1); };
  covariances.push_back(standard_covariance(shares, [&](size_t a, size_t b) {
    return std::exp(-square((early(a) - early(b)) / 5) / 2);
  }));
  if (!knots.atoms().empty()) {
    const Square jumps = standard_covariance(shares, [&](size_t a, size_t b) {
      return a == b && knots.is_atom(knots.amounts()[a]) ? 1.0 : 0.0;
    });
    covariances.push_back(mix_of(smooth(0.5), jumps, 0.5));
  }
  std::vector<CurvePrior> priors;
  priors.reserve(covariances.size());
  for (const Square& covariance : covariances) priors.push_back(prior_with(covariance));
  return priors;
}

std::vector<CurvePrior> priors_around(const Doubles& curve, const Knots& knots,
                                      const Doubles& shares) {
  Doubles slope(curve.size());
  for (size_t knot = 0; knot < curve.size(); ++knot) {
    const size_t before = knot == 0 ? 0 : knot - 1;
    const size_t after = std::min(knot + 1, curve.size() - 1);
    slope[knot] =
        (curve[after] - curve[before]) / (knots.positions()[after] - knots.positions()[before]);
  }
  const Square taller = covariance_along(curve, shares);
  const Square moved = covariance_along(slope, shares);
  return {prior_with(taller), prior_with(moved), prior_with(mix_of(taller, moved, 0.5))};
}

}  // namespace ptcate
